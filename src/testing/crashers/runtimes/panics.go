package main

import (
	"errors"
	"fmt"
	"os"
	"sync"
	"time"
)

type order struct{ id, total int }

//go:noinline
func nilRead(o *order) int { return o.total }

//go:noinline
func recovers() { defer func() { recover() }(); println(nilRead(nil)) }

//go:noinline
func pick(a []int, i int) int { return a[i] }

//go:noinline
func fail(value interface{}) { panic(value) }

//go:noinline
func unlocks() { var m sync.Mutex; m.Unlock() }

//go:noinline
func assigns(m map[int]int) { m[1] = 1 }

func main() {
	switch os.Args[1] {
	case "index":
		recovers()
		println(pick([]int{1, 2}, 5))
	case "nil":
		go func() { println(nilRead(nil)) }()
		time.Sleep(time.Minute)
	case "text":
		fail(fmt.Sprint("no order ", len(os.Args)))
	case "error":
		fail(errors.New("the ledger is closed"))
	case "map":
		assigns(nil)
	case "unlock":
		recovers()
		unlocks()
	case "deadlock":
		select {}
	}
}
