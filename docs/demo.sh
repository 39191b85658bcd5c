#!/bin/sh
# Releases a scratch repository to a local remote, with no token and no server.
#   sh docs/demo.sh        a small Python project
#   sh docs/demo.sh PATH   a copy of your own repository, which stays untouched
set -eu
source=${1:+$(cd "$1" && pwd)}
cd "$(dirname "$0")/.."
cargo build --locked
tagwright=$(cd "${CARGO_TARGET_DIR:-target}" && pwd)/debug/tagwright
unset GH_TOKEN GITHUB_TOKEN GITHUB_SERVER_URL GITHUB_API_URL GITHUB_REF GITHUB_EVENT_NAME GITHUB_EVENT_PATH

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

if [ -z "$source" ]; then
  source=$scratch/sample
  git init -q -b main sample
  commit() {
    git -C sample -c user.name=Demo -c user.email=demo@example.com -c commit.gpgsign=false commit -q --allow-empty -m "$1"
  }
  printf '[project]\nname = "demo"\nversion = "1.4.2"\n' >sample/pyproject.toml
  git -C sample add .
  commit 'chore: start'
  git -C sample -c tag.gpgsign=false tag v1.4.2
  commit 'feat(cli): add --json'
  commit 'fix: keep CRLF line ends'
  commit 'docs: explain the flags'
fi

# The checkout is shallow and has no tags, like a runner's.
git clone -q --bare "$source" remote.git
git clone -q --depth 1 --no-tags "file://$scratch/remote.git" checkout
"$tagwright" -C checkout release

printf '\nThe remote now has:\n'
git -C remote.git --no-pager log --oneline --decorate -3
