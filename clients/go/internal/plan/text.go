// Package plan reads the records of the plan topic, as docs/internals/formats.md spells them.
package plan

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"ringroad.dev/clients/go/internal/mapping"
)

const version = 1

// A Text is lines of words, each line named by its first.
type Text [][]string

// Parse splits any bytes into lines.
func Parse(value []byte) Text {
	var t Text
	for line := range strings.SplitSeq(string(value), "\n") {
		t = append(t, strings.Split(line, " "))
	}
	return t
}

// Version returns that of a record whose first line has a name, and 0 for any other record.
func (t Text) Version(firstLine string) int {
	if n, ok := t.Number(firstLine); ok && t[0][0] == firstLine {
		return n
	}
	return 0
}

// version is 0 for a record that is neither a plan nor the header.
func (t Text) version() int {
	return t.Version("ringroad")
}

func (t Text) tooNew() error {
	if t.version() <= version {
		return nil
	}
	return fmt.Errorf("it has format version %d, and this Ringroad reads up to %d; upgrade Ringroad", t.version(), version)
}

// Words returns those of the first line of a name.
func (t Text) Words(name string) []string {
	for _, line := range t {
		if line[0] == name {
			return line[1:]
		}
	}
	return nil
}

func (t Text) word(name string) string {
	if words := t.Words(name); len(words) > 0 {
		return words[0]
	}
	return ""
}

// Number returns the first word of a line, if that is a number.
func (t Text) Number(name string) (int, bool) {
	return number(t.word(name))
}

func (t Text) revisions() map[string]int {
	topics := map[string]int{}
	for _, line := range slices.Backward(t) {
		if line[0] == "topic" && len(line) >= 3 {
			if revision, ok := number(line[2]); ok {
				topics[line[1]] = revision
			}
		}
	}
	return topics
}

func (t Text) placer(name string) (*mapping.Placer, error) {
	words := t.Words(name)
	if len(words) < 8 {
		return nil, fmt.Errorf("its line '%s' is missing or cut short", name)
	}
	truths := []string{"true", "false"}
	counts, err := numbers(words[1:5])
	err = errors.Join(err, oneOf(words[0], mapping.Layouts), oneOf(words[5], mapping.Hashes),
		oneOf(words[6], truths), oneOf(words[7], truths))
	if err != nil {
		return nil, err
	}
	m := mapping.Mapping{
		Layout: words[0], Vnodes: counts[0], Ring: counts[1], Active: counts[2],
		AdoptedAt: counts[3], AdoptedHash: words[5], Tags: words[6] == "true", SkipSchemaID: words[7] == "true",
	}
	for _, word := range words[8:] {
		parts, err := numbers(strings.Split(strings.ReplaceAll(word, "-", ":"), ":"))
		if err != nil || len(parts) != 4 {
			return nil, errors.New("one of its slot overrides is not four numbers")
		}
		m.Overrides = append(m.Overrides, mapping.SlotOverride{From: parts[0], FirstSlot: parts[1], LastSlot: parts[2], To: parts[3]})
	}
	return mapping.NewPlacer(m)
}

func number(word string) (int, bool) {
	n, err := strconv.ParseUint(word, 10, 31)
	return int(n), err == nil && len(word) <= 9
}

func numbers(words []string) ([]int, error) {
	all := make([]int, len(words))
	for i, word := range words {
		var ok bool
		if all[i], ok = number(word); !ok {
			return nil, errors.New("it has a word where a number belongs")
		}
	}
	return all, nil
}

func oneOf(word string, choices []string) error {
	if slices.Contains(choices, word) {
		return nil
	}
	return fmt.Errorf("it has a word that is none of %s", strings.Join(choices, ", "))
}
