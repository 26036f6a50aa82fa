/** The ringroad.* settings of docs/reference/partitioner.md. */
import { messageOf, RingroadError } from './errors'
import { HASHES } from './hashes'
import { type Key, type Mapping, MAX_PARTITIONS, Placer } from './mapping'
import { LAYOUTS } from './ring'

/** Settings by their full names, such as `ringroad.topic.orders.adopt.partitions`. */
export type RingroadSettings = Readonly<Record<`ringroad.${string}`, string | number | boolean | undefined>>

const PLACEMENT_DEFAULTS = {
  layout: 'slots',
  vnodes: '150',
  'adopt.partitions': 'none',
  'adopt.hash': 'murmur2',
  'active.partitions': 'all',
  'key.tags': 'false',
  'key.skip.schema.id': 'false',
}
const DEFAULTS = { ...PLACEMENT_DEFAULTS, 'plan.topic': '_ringroad', 'follow.plans': 'true', 'out.of.touch': 'keep' }
type Setting = keyof typeof DEFAULTS

const NAMES = Object.keys(PLACEMENT_DEFAULTS)
const TOPIC = '[a-zA-Z0-9._-]{1,249}'
const FOR_TOPIC = new RegExp(`^ringroad\\.topic\\.(${TOPIC})\\.(?:${NAMES.join('|').replaceAll('.', '\\.')})$`)

/**
 * Returns the function from a serialized key to its partition, under static settings. With none, that is the plain
 * ring. It knows nothing of plans.
 */
export function placement(settings: RingroadSettings, topic: string, partitions: number): (key: Key) => number {
  const placer = new Settings(settings).forTopic(topic).placer(topic, partitions)
  return (key) => placer.partition(key)
}

/** All of one producer's, checked as they are read. */
export class Settings {
  readonly planTopic: string
  readonly followsPlans: boolean
  readonly failsOutOfTouch: boolean
  private readonly anyGeneral: boolean
  private readonly general: TopicSettings
  private readonly byTopic = new Map<string, TopicSettings>()

  constructor(given: RingroadSettings) {
    const entries = Object.entries(given).filter(([, value]) => value !== undefined)
    const values = new Map(entries.map(([name, value]) => [name, String(value).trim()]))
    for (const name of values.keys()) {
      const topic = FOR_TOPIC.exec(name)?.[1]
      if (topic !== undefined) {
        this.byTopic.set(topic, new TopicSettings(values, topic))
      } else if (!Object.keys(DEFAULTS).some((setting) => name === `ringroad.${setting}`)) {
        throw new RingroadError(
          `Unknown setting ${name}; use ringroad.NAME or ringroad.topic.TOPIC.NAME with one of ${NAMES.join(', ')}`,
        )
      }
    }
    this.general = new TopicSettings(values)
    this.anyGeneral = NAMES.some((setting) => values.has(`ringroad.${setting}`))
    this.followsPlans = this.general.truth('follow.plans')
    this.failsOutOfTouch = this.general.oneOf('out.of.touch', ['keep', 'fail']) === 'fail'
    this.planTopic = this.general.value('plan.topic')
    if (!new RegExp(`^${TOPIC}$`).test(this.planTopic)) {
      throw new RingroadError(`ringroad.plan.topic=${this.planTopic} is no topic name; use letters, digits and . _ -`)
    }
    if (![...this.byTopic.values()].some((own) => own.adopts())) {
      this.general.refuseHashWithoutAdoption()
    }
  }

  places(topic: string): boolean {
    return this.anyGeneral || this.byTopic.has(topic)
  }

  forTopic(topic: string): TopicSettings {
    return this.byTopic.get(topic) ?? this.general
  }
}

/** Those in force for one topic. Errors name each as the user spelt it. */
export class TopicSettings {
  private readonly rule: Omit<Mapping, 'ring' | 'overrides'>

  constructor(
    private readonly values: ReadonlyMap<string, string>,
    private readonly topic?: string,
  ) {
    this.rule = {
      layout: this.oneOf('layout', LAYOUTS),
      vnodes: this.number('vnodes', 10_000),
      active: this.count('active.partitions'),
      adoptedAt: this.count('adopt.partitions'),
      adoptedHash: this.oneOf('adopt.hash', HASHES),
      tags: this.truth('key.tags'),
      skipSchemaId: this.truth('key.skip.schema.id'),
    }
    const { layout, active, adoptedAt, tags, skipSchemaId } = this.rule
    this.refuseWithAdoption(tags, 'key.tags')
    this.refuseWithAdoption(skipSchemaId, 'key.skip.schema.id')
    this.refuseWithAdoption(layout === 'redis', 'layout')
    if (active > 0 && active < adoptedAt) {
      throw new RingroadError(
        `${this.show('active.partitions')} is below ${this.show('adopt.partitions')}, where adopted keys stay; ` +
          `use ${adoptedAt} or more`,
      )
    }
    if (this.name('adopt.hash') !== 'ringroad.adopt.hash') {
      this.refuseHashWithoutAdoption()
    }
  }

  adopts(): boolean {
    return this.rule.adoptedAt > 0
  }

  refuseHashWithoutAdoption(): void {
    if (!this.adopts() && this.rule.adoptedHash !== 'murmur2') {
      throw new RingroadError(
        `${this.show('adopt.hash')} does nothing without ${this.name('adopt.partitions')}; ` +
          "set that to the topic's partition count, or remove the hash",
      )
    }
  }

  placer(topic: string, partitions: number): Placer {
    const { active, adoptedAt } = this.rule
    if (!Number.isInteger(partitions)) {
      throw new RingroadError(`The partition count of topic ${topic} must be a whole number, not ${partitions}`)
    }
    if (Math.max(active, adoptedAt) > partitions) {
      const setting = adoptedAt > partitions ? 'adopt.partitions' : 'active.partitions'
      throw new RingroadError(
        `${this.show(setting)} is above the ${partitions} partitions of topic ${topic}; ` +
          `ringroad.topic.${topic}.${setting} sets it for this topic alone`,
      )
    }
    try {
      return new Placer({ ...this.rule, ring: active || partitions, active: active || partitions, overrides: [] })
    } catch (e) {
      throw new RingroadError(
        `Topic ${topic} does not fit a ring: ${messageOf(e)}. Lower ringroad.active.partitions or ringroad.vnodes`,
      )
    }
  }

  oneOf<T extends string>(setting: Setting, choices: readonly T[]): T {
    const choice = choices.find((each) => each === this.value(setting).toLowerCase())
    if (choice === undefined) {
      throw new RingroadError(`${this.show(setting)} is not valid; use one of ${choices.join(', ')}`)
    }
    return choice
  }

  truth(setting: Setting): boolean {
    return this.oneOf(setting, ['true', 'false']) === 'true'
  }

  value(setting: Setting): string {
    return this.values.get(this.name(setting)) ?? DEFAULTS[setting]
  }

  private refuseWithAdoption(on: boolean, setting: Setting): void {
    if (on && this.adopts()) {
      throw new RingroadError(
        `${this.show(setting)} cannot be used with ${this.show('adopt.partitions')}, ` +
          'because the old partitioner hashed whole keys; remove one of the two',
      )
    }
  }

  private count(setting: Setting): number {
    return this.value(setting).toLowerCase() === DEFAULTS[setting] ? 0 : this.number(setting, MAX_PARTITIONS)
  }

  private number(setting: Setting, most: number): number {
    const number = /^[0-9]{1,9}$/.test(this.value(setting)) ? Number(this.value(setting)) : 0
    if (number < 1 || number > most) {
      throw new RingroadError(`${this.show(setting)} is not valid; use a whole number from 1 to ${most}`)
    }
    return number
  }

  private show(setting: Setting): string {
    return `${this.name(setting)}=${this.value(setting)}`
  }

  private name(setting: Setting): string {
    const own = `ringroad.topic.${this.topic}.${setting}`
    return this.topic !== undefined && this.values.has(own) ? own : `ringroad.${setting}`
  }
}
