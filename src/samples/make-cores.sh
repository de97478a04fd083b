#!/usr/bin/env bash
# Remakes the named samples: `make-cores.sh billing meter`. Needs x86-64 Linux with kernel.core_pattern=core, gcc, g++,
# Debian's AArch64 cross compiler, and qemu-user. A core holds its program's path and environment, so both are made up here.
# Links know a sample by its fingerprint, so a core that has been released is not replaced: give the new one a new name.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
stage=/tmp/shop
mkdir "$stage"
trap 'rm -rf "$stage"' EXIT
cd "$stage"
cp "$here"/programs/* .
ulimit -c unlimited

crash() { env -i LANG=C.UTF-8 SHOP_REGION=eu-west API_TOKEN=not-a-real-token "$@" || true; }
emulate() { (ulimit -c 4096 && crash "$(command -v qemu-aarch64)" -s 131072 "$@") && mv qemu_*.core core; }
build() { gcc -g -pthread "$2" -o "$1" "$1.c"; }
keep() { gzip -9n <"$1" >"$here/cores/$2.gz" && rm "$1"; }

for name in "${@:?name the samples to remake}"; do
  case $name in
  billing)
    # GCC's runtime exception lets its libraries be linked in. glibc's licence has none, so it stays outside.
    g++ -g -O0 -pthread -fdebug-prefix-map="$stage"=/src/billing -static-libstdc++ -static-libgcc -Wl,--gc-sections \
      -o billing billing.cpp
    (ulimit -s 128 && crash ./billing emea)
    ;;
  shopd) build shopd -O1 && crash ./shopd --port 8080 ;;
  maze) build maze -O0 && (ulimit -s 256 && crash ./maze) ;;
  ledger) build ledger -O0 && crash ./ledger 1200 -450 -700 ;;
  meter)
    aarch64-linux-gnu-gcc -g -O0 -fdebug-prefix-map="$stage"=/src/meter -static -nostdlib -o meter meter.c
    emulate ./meter
    ;;
  sensor) aarch64-linux-gnu-gcc -O1 -static -o sensor sensor.c && emulate ./sensor 21.5 ;;
  esac
  keep core "$name.core"
  # That program has glibc inside.
  [ "$name" = sensor ] || keep "$name" "$name"
done
