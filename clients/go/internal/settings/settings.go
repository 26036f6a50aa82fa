// Package settings reads the ringroad.* settings of docs/reference/partitioner.md.
package settings

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
)

const (
	prefix      = "ringroad."
	planTopic   = "plan.topic"
	followPlans = "follow.plans"
	outOfTouch  = "out.of.touch"
	topicName   = `[a-zA-Z0-9._-]{1,249}`
)

var (
	defaults = map[string]string{
		"layout": "slots", "vnodes": "150", "adopt.partitions": "none", "adopt.hash": "murmur2",
		"active.partitions": "all", "key.tags": "false", "key.skip.schema.id": "false",
	}
	names    = slices.Sorted(maps.Keys(defaults))
	forTopic = regexp.MustCompile(`^ringroad\.topic\.(` + topicName + `)\.(?:` +
		strings.ReplaceAll(strings.Join(names, "|"), ".", `\.`) + `)$`)
	isTopic = regexp.MustCompile("^" + topicName + "$")
)

// Settings are all of one producer's.
type Settings struct {
	PlanTopic    string
	FollowsPlans bool
	// FailsOutOfTouch is whether a producer that cannot confirm its plans fails its sends, rather than keep to them.
	FailsOutOfTouch bool
	anyGeneral      bool
	general         *Topic
	byTopic         map[string]*Topic
}

// Parse checks all that can be checked without a topic's partition count.
func Parse(given map[string]string) (*Settings, error) {
	values := map[string]string{prefix + planTopic: "_ringroad", prefix + followPlans: "true", prefix + outOfTouch: "keep"}
	for name, value := range given {
		values[name] = strings.TrimSpace(value)
	}
	general := readTopic(values, "")
	s := &Settings{
		PlanTopic: general.value(planTopic), FollowsPlans: general.truth(followPlans),
		FailsOutOfTouch: general.oneOf(outOfTouch, []string{"keep", "fail"}) == "fail",
		general:         general, byTopic: map[string]*Topic{},
	}
	if !isTopic.MatchString(s.PlanTopic) {
		general.refuse("%s is no topic name; use letters, digits and . _ -", general.show(planTopic))
	}
	anyAdopted := false
	for _, name := range slices.Sorted(maps.Keys(values)) {
		setting, ours := strings.CutPrefix(name, prefix)
		match := forTopic.FindStringSubmatch(name)
		switch {
		case ours && (setting == planTopic || setting == followPlans || setting == outOfTouch):
		case ours && slices.Contains(names, setting):
			s.anyGeneral = true
		case match != nil:
			own := readTopic(values, match[1])
			if own.err != nil {
				return nil, own.err
			}
			s.byTopic[match[1]] = own
			anyAdopted = anyAdopted || own.mapping.AdoptedAt > 0
		default:
			return nil, fmt.Errorf("ringroad: unknown setting %s; use ringroad.NAME or ringroad.topic.TOPIC.NAME with one of %s",
				name, strings.Join(names, ", "))
		}
	}
	if !anyAdopted {
		general.refuseHashWithoutAdoption()
	}
	if general.err != nil {
		return nil, general.err
	}
	return s, nil
}

// Places reports whether any setting says where a topic's keys go.
func (s *Settings) Places(topic string) bool {
	return s.anyGeneral || s.byTopic[topic] != nil
}

// ForTopic returns those in force for a topic.
func (s *Settings) ForTopic(topic string) *Topic {
	if own := s.byTopic[topic]; own != nil {
		return own
	}
	return s.general
}
