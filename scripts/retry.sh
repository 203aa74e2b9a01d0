#!/usr/bin/env bash
# Runs a download up to four times: npm does not retry a reply that breaks off midway. Never use it on a check.
for pause in 5 20 60; do
  "$@" && exit
  echo "\"$*\" failed; trying again in $pause s." >&2
  sleep "$pause"
done
exec "$@"
