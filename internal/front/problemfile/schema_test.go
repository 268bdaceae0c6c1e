package problemfile

import (
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"go.yaml.in/yaml/v4"

	"github.com/parley-opt/parley/problem"
)

func compileSchema(t *testing.T) (validate func(content string) error) {
	compiler := jsonschema.NewCompiler()
	if err := compiler.AddResource("schema.json", must(jsonschema.UnmarshalJSON(strings.NewReader(Schema)))); err != nil {
		t.Fatal(err)
	}
	schema := must(compiler.Compile("schema.json"))
	return func(content string) error {
		var document any
		if err := yaml.Unmarshal([]byte(content), &document); err != nil {
			t.Fatal(err)
		}
		return schema.Validate(document)
	}
}

// places gives, for each mapping with fixed keys, its definition in the schema and
// a valid file into which one more entry can be put.
var places = []struct {
	definition, file string
	keys             []string
}{
	{"", "{variables: {x: {}}, blocks: {b: {expr: x}}, %s}", fileKeys},
	{"variable", "{variables: {x: {}, y: {%s}}, blocks: {b: {expr: x}}}", variableKeys},
	{"block", "{variables: {x: {}}, blocks: {b: {variables: [x], %s}}}", blockKeys},
	{"output", "{variables: {x: {}}, blocks: {b: {variables: [x], outputs: {r: {%s}}}}, minimize: sum(b.r)}", outputKeys},
	{"regularizer", "{variables: {x: {}}, blocks: {b: {expr: x}}, regularizer: {x: {%s}}}", regularizerKeys},
	{"settings", "{variables: {x: {}}, blocks: {b: {expr: x}}, settings: {%s}}", settingKeys},
}

func TestSchemaAndReferenceHaveTheReadersKeys(t *testing.T) {
	type node struct{ Properties, Definitions map[string]node }
	var root node
	if err := json.Unmarshal([]byte(Schema), &root); err != nil {
		t.Fatal(err)
	}
	root.Definitions[""] = root
	reference := string(must(os.ReadFile("../../../docs/problem-files.md")))
	for _, place := range places {
		got := slices.Sorted(maps.Keys(root.Definitions[place.definition].Properties))
		if want := slices.Sorted(slices.Values(place.keys)); !slices.Equal(got, want) {
			t.Errorf("%q: the schema has %v, the reader %v", place.definition, got, want)
		}
		for _, key := range place.keys {
			if !strings.Contains(reference, "`"+key+"`") {
				t.Errorf("the reference does not mention %s", key)
			}
		}
	}
}

func TestSchemaAndReaderAgreeOnEveryKeyAndValue(t *testing.T) {
	validate := compileSchema(t)
	for _, place := range places {
		for _, key := range append([]string{"unknown"}, place.keys...) {
			for _, value := range []string{"-1", "0", "1", "2.5", "true", "30s", "paper", "line", "[1]", "[]", "[[1]]", "{a: 1}"} {
				// The reader takes any scalar for text, and only it can judge a formula or a name.
				text := slices.Contains([]string{"expr", "command", "process", "minimize", "maximize", "outputs",
					"templates", "files", "inputs", "arguments", "output_file"}, key) && !strings.ContainsAny(value, "[{")
				if text || slices.Contains([]string{"variables", "blocks", "$schema"}, key) {
					continue
				}
				content := fmt.Sprintf(place.file, key+": "+value)
				_, fault := parse([]byte(content), (*problem.Problem).Lower)
				if err := validate(content); (err == nil) != (fault == nil) {
					t.Errorf("%s\nreader: %v\nschema: %v", content, fault, err)
				}
			}
		}
	}
}

func TestSchemaAndReaderAcceptTheExamples(t *testing.T) {
	validate := compileSchema(t)
	contents := map[string]string{}
	for _, pattern := range []string{sample, outputsSample, programsSample, "../../../examples/*.yaml", "../../../examples/*/*.yaml"} {
		paths := must(filepath.Glob(pattern))
		if len(paths) == 0 {
			t.Errorf("nothing matches %s", pattern)
		}
		for _, path := range paths {
			contents[path] = string(must(os.ReadFile(path)))
		}
	}
	for i, rest := range strings.Split(string(must(os.ReadFile("../../../docs/problem-files.md"))), "```yaml\n")[1:] {
		contents[fmt.Sprint("the reference's example ", i+1)], _, _ = strings.Cut(rest, "```")
	}
	for name, content := range contents {
		_, fault := parse([]byte(content), (*problem.Problem).Lower)
		if err := validate(content); err != nil || fault != nil {
			t.Errorf("%s\nreader: %v\nschema: %v", name, fault, err)
		}
	}
}
