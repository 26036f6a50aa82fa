import { readClocks } from '../moment'
import type { Participants } from '../rollcall/participants'
import type { AnswerWriter } from './answer-writer'

const IDLE_TURN_MS = 250
/** Moved keys wait for a confirmation, so a switch must be noticed soon. */
const BUSY_TURN_MS = 20
const LAST_ANSWERS_MS = 3_000

/** Answers calls on a timer. That never waits for a broker, so it also notices when the event loop has stood still. */
export class Answering {
  private timer?: NodeJS.Timeout
  private writer?: AnswerWriter
  private formerWritersClosed: Promise<unknown> = Promise.resolve()

  constructor(
    private readonly participants: Participants,
    private readonly newWriter: () => AnswerWriter,
  ) {
    this.turn()
  }

  /** Looks for answers that are due now, rather than at the next turn. */
  wake(): void {
    if (this.timer !== undefined) {
      clearTimeout(this.timer)
      this.turn()
    }
  }

  /** Tells whoever calls that the producer is closed, so that nobody waits for it. */
  async close(): Promise<void> {
    clearTimeout(this.timer)
    this.timer = undefined
    this.write(this.participants.answers(true, readClocks()))
    await this.writer?.flush(LAST_ANSWERS_MS)
    this.closeWriter()
    await this.formerWritersClosed
  }

  private turn(): void {
    const now = readClocks()
    this.participants.contact.awake(now)
    this.write(this.participants.answers(false, now))
    const called = this.participants.areCalled()
    if (!called) {
      this.closeWriter()
    }
    this.timer = setTimeout(() => this.turn(), called ? BUSY_TURN_MS : IDLE_TURN_MS)
  }

  private write(answers: string[]): void {
    for (const answer of answers) {
      this.writer ??= this.newWriter()
      this.writer.add(answer)
    }
  }

  private closeWriter(): void {
    if (this.writer !== undefined) {
      this.formerWritersClosed = Promise.all([this.formerWritersClosed, this.writer.close()]).then(() => undefined)
      this.writer = undefined
    }
  }
}
