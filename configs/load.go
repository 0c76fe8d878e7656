package configs

import (
	"errors"
	"fmt"
	"reflect"
	"regexp"
	"slices"
	"strings"
)

const (
	envPrefix = "POSTERN_"
	// FileVariable names the settings file where no flag does.
	FileVariable = envPrefix + "CONFIG"
)

// serviceLinks are the variables that Kubernetes sets for a service whose name begins with "postern".
var serviceLinks = regexp.MustCompile(`_SERVICE_(HOST|PORT(_\w+)?)=|_PORT_\d+_(TCP|UDP)|_PORT=(tcp|udp)://`)

// Load returns the settings from a YAML file, unless its path is empty, and
// from the environment, given as by os.Environ. The error names every bad setting.
func Load(path string, environ []string) (Config, error) {
	config := defaults()
	all := settingsOf(reflect.ValueOf(&config).Elem(), "")
	var errs []error
	if path != "" {
		errs = append(errs, loadFile(all, path))
	}
	if err := errors.Join(append(errs, loadEnvironment(all, environ))...); err != nil {
		return config, err
	}
	return config, config.check()
}

// loadEnvironment takes an empty variable as unset, which is what a template with a missing value leaves.
func loadEnvironment(all []setting, environ []string) error {
	values := map[string]string{}
	var errs []error
	for _, entry := range environ {
		name, value, _ := strings.Cut(entry, "=")
		switch {
		case !strings.HasPrefix(name, envPrefix), name == FileVariable, serviceLinks.MatchString(entry):
		case slices.ContainsFunc(all, func(s setting) bool { return s.variable() == name }):
			values[name] = strings.TrimSpace(value)
		default:
			errs = append(errs, unknown(name, all, setting.variable))
		}
	}
	given := map[string]bool{}
	for _, s := range all {
		if value := values[s.variable()]; value != "" {
			if err := errors.Join(once(given, s), s.set(value)); err != nil {
				errs = append(errs, fmt.Errorf("%s: %w", s.variable(), err))
			}
		}
	}
	return errors.Join(errs...)
}

// once refuses a setting that one source gives twice, in either form.
func once(given map[string]bool, s setting) error {
	key := s.key
	if s.inFile {
		key = strings.TrimSuffix(key, fileSuffix)
	}
	if given[key] {
		return fmt.Errorf("%s is given twice; keep one", key)
	}
	given[key] = true
	return nil
}

// unknown reports a name that is no setting, with the nearest that is.
func unknown(name string, all []setting, spell func(setting) string) error {
	name = name[:min(len(name), 100)]
	nearest := spell(slices.MinFunc(all, func(a, b setting) int { return distance(name, spell(a)) - distance(name, spell(b)) }))
	if distance(name, nearest) <= max(2, len(name)/4) {
		return fmt.Errorf("%+q is not a setting; did you mean %s?", name, nearest)
	}
	return fmt.Errorf("%+q is not a setting; docs/settings.md lists them", name)
}

// distance is the number of one-letter edits between two names.
func distance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0]++
		for j := range len(b) {
			replace := diagonal
			if a[i] != b[j] {
				replace++
			}
			diagonal, row[j+1] = row[j+1], min(replace, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}
