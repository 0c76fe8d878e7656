package configs

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/postern-id/postern/internal/textfile"
)

// layoutSpace finds indentation and the space after a key, where text copied
// from a web page has no-break spaces.
var layoutSpace = regexp.MustCompile(`(?m)^[ \x{a0}-]*([\w.]+:[ \x{a0}]*)?`)

// fileLoader walks the YAML tree, which keeps each value's text and line.
type fileLoader struct {
	path  string
	all   []setting
	given map[string]bool
	errs  []error
}

func loadFile(all []setting, path string) error {
	text, err := textfile.Read(path)
	if err != nil {
		return fmt.Errorf("cannot read the settings: %w", err)
	}
	text = layoutSpace.ReplaceAllStringFunc(text, func(space string) string { return strings.ReplaceAll(space, "\u00a0", " ") })
	loader := fileLoader{path: path, all: all, given: map[string]bool{}}
	for decoder := yaml.NewDecoder(strings.NewReader(text)); ; {
		var document yaml.Node
		if err := decoder.Decode(&document); errors.Is(err, io.EOF) {
			return errors.Join(loader.errs...)
		} else if err != nil {
			return fmt.Errorf("%s: %w (indent with spaces, and put quotes around a value that begins with * or holds \": \")", path, err)
		}
		loader.section("", document.Content[0])
	}
}

func (l *fileLoader) section(prefix string, node *yaml.Node) {
	if node.Kind != yaml.MappingNode {
		if !isNull(node) {
			l.report(node, fmt.Errorf(`expected settings such as "%s: value" here`, l.under(prefix)[0].key[len(prefix):]))
		}
		return
	}
	for pair := range slices.Chunk(node.Content, 2) {
		key, value := prefix+pair[0].Value, resolve(pair[1])
		switch i := slices.IndexFunc(l.all, func(s setting) bool { return s.key == key }); {
		case i >= 0:
			l.report(pair[0], l.value(l.all[i], value))
		case len(l.under(key+".")) > 0:
			l.section(key+".", value)
		default:
			if value.Kind == yaml.MappingNode && len(value.Content) > 0 {
				key += "." + value.Content[0].Value // A misspelt section is nearer to a setting with its first key.
			}
			l.report(pair[0], unknown(key, l.all, func(s setting) string { return s.key }))
		}
	}
}

func (l *fileLoader) value(s setting, node *yaml.Node) error {
	if isNull(node) {
		return nil
	}
	if err := once(l.given, s); err != nil {
		return err
	}
	if node.Kind == yaml.ScalarNode {
		return errors.Join(checkScalar(s, node), s.set(node.Value))
	}
	if node.Kind != yaml.SequenceNode || !s.isList() || s.inFile {
		return fmt.Errorf("%s takes a plain value; put quotes around one that begins with [ or {", s.key)
	}
	var items []string
	for _, item := range node.Content {
		if err := checkScalar(s, resolve(item)); err != nil {
			return err
		}
		items = append(items, resolve(item).Value)
	}
	return s.setList(items)
}

// checkScalar refuses text that YAML would silently read as something else than was meant.
func checkScalar(s setting, node *yaml.Node) error {
	switch {
	case node.Kind != yaml.ScalarNode:
		return fmt.Errorf("%s takes a list of plain values", s.key)
	case node.Style&yaml.TaggedStyle != 0 && !strings.HasPrefix(node.Tag, "!!"):
		return fmt.Errorf("%s begins with !, so it needs quotes around it", s.key)
	case node.Style == 0 && strings.IndexAny(node.Value, "“”„‘’") == 0:
		return fmt.Errorf(`%s is in typographic quotes; use straight ones (")`, s.key)
	}
	return nil
}

func (l *fileLoader) under(prefix string) []setting {
	return slices.DeleteFunc(slices.Clone(l.all), func(s setting) bool { return !strings.HasPrefix(s.key, prefix) })
}

func (l *fileLoader) report(at *yaml.Node, err error) {
	if err != nil {
		l.errs = append(l.errs, fmt.Errorf("%s, line %d: %w", l.path, at.Line, err))
	}
}

func resolve(node *yaml.Node) *yaml.Node {
	if node.Kind == yaml.AliasNode {
		return node.Alias
	}
	return node
}

func isNull(node *yaml.Node) bool { return node.Tag == "!!null" }
