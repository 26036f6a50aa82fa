import type { Moment } from '../moment'
import { Fingerprints } from './fingerprints'

/** What a producer has noted for one call and one topic. */
export class Notes {
  private fingerprints = new Fingerprints()
  private placed = 0

  /**
   * @param lastUnnotedAt when the last record was placed that is not noted here, if there is one
   * @param late whether that was after a switch may have been due
   */
  constructor(
    private readonly call: string,
    private readonly topic: string,
    private lastUnnotedAt?: Moment,
    private readonly late = false,
  ) {}

  /** A roll call only needs a sample. */
  sample(fingerprint: number): void {
    this.placed++
    this.fingerprints.add(fingerprint)
  }

  /** A confirmation needs every one of the latest records. */
  keep(fingerprint: number, now: Moment): void {
    if (this.fingerprints.isFull()) {
      this.fingerprints = new Fingerprints()
      this.lastUnnotedAt = now
    }
    this.sample(fingerprint)
  }

  /** Returns an answer, without the lines that say who the producer is. */
  answer(round: number, closed: boolean, now: Moment): string {
    return [
      'ringroad-answer 1\n',
      `call ${this.call} ${round}\n`,
      `topic ${this.topic}\n`,
      `placed ${this.placed}\n`,
      this.lastUnnotedAt ? `unnoted ${now.elapsed - this.lastUnnotedAt.elapsed}\n` : '',
      this.late ? 'late\n' : '',
      closed ? 'closed\n' : '',
      `fingerprints ${String(this.fingerprints)}\n`,
    ].join('')
  }
}
