package configs

import (
	"encoding"
	"errors"
	"fmt"
	"reflect"
	"strconv"
	"strings"
	"time"

	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/secrets"
	"github.com/postern-id/postern/internal/textfile"
)

const fileSuffix = "_file"

// setting is one key, and the field that it sets. Every source gives it text,
// so that 012345 or 1e10 in a file means what it does in the environment.
type setting struct {
	key   string
	field reflect.Value
	// inFile is true for the "_file" form of a secret, whose value is a path.
	inFile bool
}

// settingsOf lists the settings in a struct, in order.
func settingsOf(section reflect.Value, prefix string) []setting {
	var all []setting
	for declared, field := range section.Fields() {
		s := setting{key: prefix + declared.Tag.Get("key"), field: field}
		if _, isText := reflect.TypeAssert[encoding.TextUnmarshaler](field.Addr()); !isText && field.Kind() == reflect.Struct {
			all = append(all, settingsOf(field, s.key+".")...)
			continue
		}
		if all = append(all, s); s.secret() {
			all = append(all, setting{key: s.key + fileSuffix, field: field, inFile: true})
		}
	}
	return all
}

func (s setting) secret() bool {
	switch s.field.Interface().(type) {
	case secrets.Text, []secrets.Text, database.URL:
		return true
	}
	return false
}

func (s setting) isList() bool { return s.field.Kind() == reflect.Slice }

// variable is the setting's name in the environment.
func (s setting) variable() string {
	return envPrefix + strings.ToUpper(strings.ReplaceAll(s.key, ".", "_"))
}

// set parses one text, which for a list holds items between commas or on lines of their own.
func (s setting) set(text string) (err error) {
	if s.inFile {
		path := strings.TrimSpace(text)
		if text, err = textfile.Read(path); err != nil {
			return fmt.Errorf("%s: %w", s.key, err)
		}
		if strings.TrimSpace(text) == "" {
			return fmt.Errorf("%s: %s is empty", s.key, path)
		}
	}
	if s.isList() {
		return s.setList(strings.FieldsFunc(text, func(r rune) bool { return r == ',' || r == '\n' }))
	}
	return s.parse(s.field, text)
}

func (s setting) setList(items []string) error {
	list := reflect.Zero(s.field.Type())
	for _, text := range items {
		if strings.TrimSpace(text) == "" {
			continue
		}
		item := reflect.New(s.field.Type().Elem()).Elem()
		if err := s.parse(item, text); err != nil {
			return err
		}
		list = reflect.Append(list, item)
	}
	s.field.Set(list)
	return nil
}

func (s setting) parse(into reflect.Value, text string) (err error) {
	text = strings.TrimSpace(text)
	switch target := into.Addr().Interface().(type) {
	case encoding.TextUnmarshaler:
		err = target.UnmarshalText([]byte(text))
	case *time.Duration:
		*target, err = parseDuration(text)
	case *bool:
		*target, err = parseBool(text)
	case *int:
		if *target, err = strconv.Atoi(text); err != nil {
			err = errors.New("use a whole number")
		}
	default:
		into.SetString(text)
	}
	if err != nil {
		return fmt.Errorf("%s is %.80q; %w", s.key, text, err)
	}
	return nil
}

func parseDuration(text string) (time.Duration, error) {
	if count, ok := strings.CutSuffix(text, "d"); ok {
		if days, err := strconv.ParseUint(count, 10, 16); err == nil {
			return time.Duration(days) * 24 * time.Hour, nil
		}
	}
	duration, err := time.ParseDuration(text)
	if err != nil || duration < 0 {
		return 0, errors.New("use a duration with its unit, such as 30s, 10m, 12h or 90d")
	}
	return duration, nil
}

func parseBool(text string) (bool, error) {
	switch strings.ToLower(text) {
	case "true", "yes", "on", "1":
		return true, nil
	case "false", "no", "off", "0":
		return false, nil
	}
	return false, errors.New("use true or false")
}
