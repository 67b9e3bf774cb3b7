#!/bin/sh
# Usage: lipe-links add|remove
# The lipe packages have commands of the same names. If inoq's package owned these paths, the two could not be
# installed together. So it makes links only where nothing is in the way, and lipe may overwrite them.
PATH=/usr/bin:/bin

add() { [ -e "$2" ] || [ -L "$2" ] || ln -s "$1" "$2"; }
remove() { [ "$(readlink "$2")" != "$1" ] || rm -f "$2"; }

for command in lipe_find3 lipe_scan3; do
  own=../lib/inoq/bin/$command
  link=/usr/bin/$command
  completion=/usr/share/bash-completion/completions/$command
  case $1 in
    add)
      add "$own" "$link"
      if [ "$(readlink "$link")" = "$own" ]; then
        add inoq "$completion"
      else
        echo "inoq: $link belongs to another program and stays. inoq's own is /usr/lib/inoq/bin/$command"
      fi
      ;;
    remove)
      remove "$own" "$link"
      remove inoq "$completion"
      ;;
    *)
      echo "usage: $0 add|remove" >&2
      exit 2
      ;;
  esac
done
