#!/usr/bin/env bash
# Remakes the sample cores. Needs x86-64 Linux with kernel.core_pattern=core, gcc, Debian's AArch64
# cross compiler, and qemu-user. A core holds its program's path and environment, so both are made up here.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
stage=/tmp/shop
mkdir "$stage"
trap 'rm -rf "$stage"' EXIT
cd "$stage"
ulimit -c unlimited

crash() { env -i LANG=C.UTF-8 SHOP_REGION=eu-west API_TOKEN=not-a-real-token "$@" || true; }
build() { cp "$here/programs/$1.c" . && gcc -g -pthread "$2" -o "$1" "$1.c"; }
keep() { gzip -9n <"$1" >"$here/cores/$2.gz" && rm "$1"; }

build shopd -O1
crash ./shopd --port 8080
keep core shopd.core
keep shopd shopd

build maze -O0
(ulimit -s 256 && crash ./maze)
keep core maze.core
keep maze maze

build ledger -O0
crash ./ledger 1200 -450 -700
keep core ledger.core
keep ledger ledger

aarch64-linux-gnu-gcc -O1 -static -o sensor "$here/programs/sensor.c"
(ulimit -c 4096 && crash "$(command -v qemu-aarch64)" -s 131072 ./sensor 21.5)
keep qemu_sensor_*.core sensor.core
