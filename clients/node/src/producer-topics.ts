import type { Placer } from './mapping'
import { Plans } from './plans'
import type { Settings } from './settings'

/** A partition count that falls is taken for stale metadata for this long, and then for a new topic. */
const STALE_METADATA_GRACE_MS = 30_000

/** Places one producer's topics: each by its plan, or else by its settings. */
export class ProducerTopics {
  readonly plans: Plans
  private readonly bySettings = new Map<string, { count: number; placer: Placer; countFellAt?: number }>()
  private readonly counts = new Map<string, number>()
  private readonly last = new Map<string, Placer>()

  constructor(
    private readonly settings: Settings,
    private readonly log: (line: string) => void,
  ) {
    this.plans = new Plans(settings.planTopic)
  }

  /** Returns undefined for a topic that is the client's to place. The count is that in its metadata. */
  placer(topic: string, count: number): Placer | undefined {
    this.counts.set(topic, count)
    const planned = this.plans.schedule(topic)?.placer()
    const placer = planned ?? (this.settings.places(topic) ? this.fromSettings(topic, count) : undefined)
    const last = this.last.get(topic)
    if (placer && placer !== last) {
      this.last.set(topic, placer)
      if (String(placer) !== String(last)) {
        this.log(`Topic ${topic} follows its ${planned ? 'plan' : 'settings'}: ${String(placer)}`)
      }
    }
    return placer
  }

  /** Returns whether a topic's plan uses more partitions than the client knew of at its last record, or at a recount. */
  hasStaleMetadata(topic: string, recount?: () => number): boolean {
    const needed = this.plans.schedule(topic)?.partitionsNeeded() ?? 0
    return (this.counts.get(topic) ?? needed) < needed && (recount?.() ?? 0) < needed
  }

  private fromSettings(topic: string, count: number): Placer {
    const known = this.bySettings.get(topic)
    if (known?.count === count) {
      known.countFellAt = undefined
      return known.placer
    }
    if (
      known &&
      count < known.count &&
      performance.now() - (known.countFellAt ??= performance.now()) < STALE_METADATA_GRACE_MS
    ) {
      return known.placer
    }
    const placer = this.settings.forTopic(topic).placer(topic, count)
    this.bySettings.set(topic, { count, placer })
    return placer
  }
}
