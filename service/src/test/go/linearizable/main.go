// Command linearizable checks histories of registers with Porcupine, and prints Ok or Illegal for each file.
//
// A line is "key kind expected value call return outcome". The kind is read, write or swap; a swap sets the value if
// the register holds the expected one. The outcome is ok, mismatch or unknown. Registers begin at 0.
package main

import (
	"bufio"
	"fmt"
	"log"
	"math"
	"os"

	"github.com/anishathalye/porcupine"
)

type step struct {
	key, kind, outcome string
	expected, value    int64
}

var registers = porcupine.Model{
	Partition: byKey,
	Init:      func() interface{} { return int64(0) },
	Step: func(state, input, _ interface{}) (bool, interface{}) {
		held, s := state.(int64), input.(step)
		switch {
		case s.kind == "read":
			return held == s.value, held
		case s.kind == "write" || held == s.expected:
			return s.outcome != "mismatch", s.value
		default:
			return s.outcome != "ok", held
		}
	},
}

func byKey(history []porcupine.Operation) (parts [][]porcupine.Operation) {
	keyed := map[string][]porcupine.Operation{}
	for _, op := range history {
		key := op.Input.(step).key
		keyed[key] = append(keyed[key], op)
	}
	for _, part := range keyed {
		parts = append(parts, part)
	}
	return parts
}

func load(path string) (history []porcupine.Operation, err error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	lines := bufio.NewScanner(file)
	for lines.Scan() {
		var s step
		var op porcupine.Operation
		if _, err := fmt.Sscan(lines.Text(), &s.key, &s.kind, &s.expected, &s.value, &op.Call, &op.Return, &s.outcome); err != nil {
			return nil, fmt.Errorf("%s: %q: %w", path, lines.Text(), err)
		}
		// It may take effect at any later time, and after everything else is as good as never.
		if s.outcome == "unknown" {
			op.Return = math.MaxInt64
		}
		op.Input = s
		history = append(history, op)
	}
	return history, lines.Err()
}

func main() {
	for _, path := range os.Args[1:] {
		history, err := load(path)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(porcupine.CheckOperationsTimeout(registers, history, 0))
	}
}
