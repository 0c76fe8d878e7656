package mailer

import (
	"embed"
	"fmt"
	htmltemplate "html/template"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	texttemplate "text/template"

	"golang.org/x/text/language"

	"github.com/postern-id/postern/internal/textfile"
)

// The kinds of template, by the names of their files.
const (
	subjectFile = "subject.txt"
	textFile    = "body.txt"
	htmlFile    = "body.html"
)

//go:embed templates
var builtIn embed.FS

// template is what text/template and html/template have in common.
type template interface {
	Name() string
	Execute(out io.Writer, data any) error
}

// slot is what a template file is for. An empty language stands for all.
type slot struct{ kind, language string }

// readTemplates returns the built-in templates, overridden by those in dir.
func readTemplates(dir string) (map[slot]template, error) {
	files := map[slot]template{}
	for _, kind := range []string{subjectFile, textFile, htmlFile} {
		source, err := builtIn.ReadFile("templates/" + kind)
		if err != nil {
			return nil, err
		}
		if files[slot{kind: kind}], err = parseTemplate(kind, kind, string(source)); err != nil {
			return nil, err
		}
	}
	if dir == "" {
		return files, nil
	}
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, err
	}
	for _, entry := range entries {
		name, path := strings.ToLower(entry.Name()), filepath.Join(dir, entry.Name())
		// Editors and mounted volumes leave hidden files and backups.
		if strings.HasPrefix(name, ".") || !slices.Contains([]string{".txt", ".html", ".htm"}, filepath.Ext(name)) {
			continue
		}
		slot, ok := slotOf(name)
		if !ok {
			return nil, fmt.Errorf("%s is not the name of a template; use subject.txt, body.txt or body.html, "+
				"or one with a language such as body.de.html", path)
		}
		source, err := textfile.Read(path)
		if err != nil {
			return nil, err
		}
		if files[slot], err = parseTemplate(slot.kind, path, source); err != nil {
			return nil, err
		}
	}
	return files, nil
}

func slotOf(name string) (slot, bool) {
	s := slot{kind: name}
	if pieces := strings.Split(name, "."); len(pieces) == 3 {
		tag, err := language.Parse(pieces[1])
		if err != nil || pieces[1] == "txt" { // Windows hides extensions, which gives "body.txt.txt".
			return slot{}, false
		}
		s = slot{pieces[0] + "." + pieces[2], tag.String()}
	}
	return s, s.kind == subjectFile || s.kind == textFile || s.kind == htmlFile
}

// parseTemplate names the template by its path, which puts the file and line into its errors.
func parseTemplate(kind, path, source string) (template, error) {
	if kind == htmlFile {
		return htmltemplate.New(path).Parse(source)
	}
	return texttemplate.New(path).Parse(source)
}
