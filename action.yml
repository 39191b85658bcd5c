name: tagwright
description: Releases a repository in one step, from version to GitHub release. A re-run finishes a broken release.
branding:
  icon: tag
  color: blue

# An empty input is one that was not given, so the defaults live in the program.
# docs/inputs.md and docs/outputs.md are made from this file. An indented comment is a heading there, and its other lines a paragraph.
inputs:
  command:
    description: What to run, one of `release` (the default), `plan`, `next`, `check`, `lint`, `bump`, `id`, `changelog`, `setup`, `publish` and `config`.
  github_token:
    description: "The token for git and the API, whatever token the checkout stored. A release needs `contents: write`."
    default: ${{ github.token }}
  directory:
    description: The package's directory, from the workspace.
  config_file:
    description: A configuration file in TOML or YAML, from `directory`. Another tool's may be JSON.
  package:
    description: In a workspace, the packages to work on, with commas between them. The default is all. Elsewhere it must be the package's name.
  branch:
    description: The branch to release. The default is the checkout's, else the event's.
  strategy:
    description: Where the version comes from, one of `auto` (the default), `commits`, `tags`, `declared`, `date` and `verbatim`.
  mode:
    description: "`push` (the default) commits to the branch; `pull-request` keeps a release pull request open; `tag-only` makes no commit."
  verified_commits:
    description: "`true` makes the release commit through GitHub's API, so that GitHub signs it."
  comment:
    description: "`true` has `plan` keep its preview in a comment on the pull request."
  release_comments:
    description: "`true` comments on the pull requests that a release holds."
  tag_format:
    description: Such as `v{version}`. The default follows the existing tags.
  date_format:
    description: For the strategy `date`. The default is `%Y.%m.%d`.
  floating_tags:
    description: A list of `major`, `minor` and `patch`, to keep tags such as `v1` and `v1.2` on the latest release.
  generate_notes:
    description: "`true` has GitHub write the release notes."
  force:
    description: "`major`, `minor`, `patch`, `prerelease` or an exact version, whatever the commits say. Also what `bump` writes."
  prerelease:
    description: "`true` makes a prerelease."
  prerelease_token:
    description: The word in a prerelease, such as `rc` or `beta`. See docs/versions.md#prereleases.
  build_metadata:
    description: Text to append to the version after a `+`.
  dry_run:
    description: "`true` shows the plan and changes nothing."
  commit:
    description: "`false` leaves the edits uncommitted and tags the commit as it is."
  tag:
    description: "`false` makes no tag, and so no GitHub release. A tag's name selects `publish` for that release."
  push:
    description: "`false` keeps the commit and the tag local."
  changelog:
    description: "`false` leaves the changelog alone."
  vcs_release:
    description: "`false` makes no GitHub release."
  build:
    description: "`false` does not run the build command."
  build_command:
    description: A shell script to run after the version is written and before the commit. See docs/building.md.
  assets:
    description: A list of globs of the files to attach to the release.
  index:
    description: The package index to upload to, as `pypi`, `testpypi`, a name in `.pypirc` or an address. `false` uploads nothing. See docs/publishing.md.
  index_token:
    description: The index's token or password. Without one, trusted publishing is tried.
  index_username:
    description: The user's name there. The default is `__token__`.
  test_index:
    description: The index for prereleases, and for builds between releases.
  publish_to:
    description: For `publish`, one of `yes`, `test`, `dryrun` and `no`. See docs/publishing.md#the-test-index.
  git_committer_name:
    description: The name on the commit and the tag. The default is the Actions bot's.
  git_committer_email:
    description: The address on the commit and the tag. The default is the Actions bot's.
  ssh_private_signing_key:
    description: A private SSH key with no passphrase, to sign the commit and the tag with. GitHub verifies them if `git_committer_email` is that of the key's account.
  base:
    description: For `check`, the branch, tag or commit to compare with. The default is the pull request's base, else the default branch.
  paths:
    description: For `check`, a list of patterns of the files whose change needs a new version. See docs/check.md#paths.
  skip_labels:
    description: For `check`, the labels that waive it. The default is `skip-version-check`.
  fix:
    description: For `check`, the level of a bump to commit to the pull request's branch instead of failing. See docs/check.md#fix.
  write:
    description: For `id`, `true` puts the id into the `VERSION` file.

  # Setup
  # Most are those of WIPAC's set-up Action. See docs/setup.md.
  python_min:
    description: The lowest Python, in quotes. With no `command`, it selects `setup`.
  python_max:
    description: The highest Python. The default is the newest stable one.
  python_manifest:
    description: The address of the list in which the newest Python is looked up.
  package_dirs:
    description: The packages to distribute, with spaces between them. The default is all.
  exclude_dirs:
    description: Directories that are no packages, with spaces between them.
  pypi_name:
    description: The name on the package index. It needs `keywords_comma`, `author` and `author_email`.
  keywords_comma:
    description: The keywords, with commas between them.
  keywords:
    description: As `keywords_comma`, or with spaces.
  author:
    description: The author's name.
  author_email:
    description: The author's address.
  patch_without_tag:
    description: "`false` makes no release for a commit that has no marker such as `[patch]`."
  auto_mypy_option:
    description: "`true` keeps an extra `mypy` that holds all other extras, as the setting `setup.mypy-extra` does."
  check:
    description: "`true` makes `setup` fail instead of writing."
  setup:
    description: "`true` makes a release run `setup` within its own commit, as the setting `setup.on-release` does."

  # From python-semantic-release
  # See docs/python-semantic-release.md#the-action.
  compat:
    description: The generation that its configuration is written for, one of `psr7`, `psr8`, `psr9` and `psr10`.
  no_operation_mode:
    description: "`true` is a dry run whose output `released` says whether a release is due."
  strict:
    description: "`true` fails when there is nothing to release."
  verbosity:
    description: "`2` shows requests and whole lists."
  root_options:
    description: The flags before `version` in generations 8 and 9, such as `--noop`.
  additional_options:
    description: The flags after `publish` in generation 7, such as `-D branch=main`.
  ssh_public_signing_key:
    description: Has no effect; the private key holds it.
  pypi_token:
    description: Generation 7's `index_token`.
  pypi_username:
    description: Generation 7's `index_username`.
  pypi_password:
    description: As `pypi_token`.
  repository_username:
    description: As `pypi_username`.
  repository_password:
    description: As `pypi_token`.

  # From semantic-release
  # Those of cycjimmy/semantic-release-action, which has `branch`, `dry_run` and `tag_format` too. See docs/semantic-release.md#the-action.
  branches:
    description: semantic-release's branches, as one name or a JSON list.
  extends:
    description: Its shared configurations, one on each line.
  working_directory:
    description: As `directory`.
  repository_url:
    description: The remote's address.
  semantic_version:
    description: Only selects semantic-release's defaults.
  extra_plugins:
    description: Only selects semantic-release's defaults; nothing is installed.
  ci:
    description: Only selects semantic-release's defaults.
  unset_gha_env:
    description: Only selects semantic-release's defaults.

  # From commisery
  # See docs/commisery.md.
  token:
    description: Wins over `github_token`. With no `command` and no release input, it selects commisery's check, or outside a pull request its bump.
  config:
    description: commisery's configuration file.
  validate-commits:
    description: "`false` leaves the commits out of `lint`."
  validate-pull-request:
    description: "`false` leaves the title out of `lint`."
  validate-pull-request-title-bump:
    description: Whether the title must earn the same release as the commits.
  pull_request:
    description: Has no effect; the event names the pull request.
  create-release:
    description: For commisery's bump, `true` makes the tag and the GitHub release.
  create-tag:
    description: For commisery's bump, `true` makes the tag.
  create-changelog:
    description: "`false` leaves the release without notes."
  version-prefix:
    description: What stands before the version in a tag. `*` takes that of the nearest.
  version-scheme:
    description: Only `semver`.
  release-type:
    description: Has no effect on SemVer.
  build-metadata:
    description: As `build_metadata`.
  dry-run:
    description: As `dry_run`.

outputs:
  released:
    description: "`true` when this run, or an earlier attempt of it, released. Later steps therefore run again on a re-run."
  would_release:
    description: "`true` when a dry run, `plan` or `next` found a release due. The other outputs then describe that release."
  version:
    description: The released version, else the current one.
  tag:
    description: The tag of `version`.
  previous_version:
    description: The version before the release, else the current one.
  bump:
    description: "`major`, `minor`, `patch`, `prerelease` (a later prerelease of the same version) or `none`."
  is_prerelease:
    description: "`true` when `version` is a prerelease."
  commit_sha:
    description: The commit that was released.
  link:
    description: The address of the GitHub release.
  release_notes:
    description: The release notes, cut between entries to 60 kB so that they fit an environment variable.
  release_notes_file:
    description: The path of a file with the whole notes, from the workspace. It lies in `.git`, so the checkout stays clean.
  pull_request:
    description: The number of the release pull request that the run has left open.
  pull_request_url:
    description: That pull request's page.
  build_id:
    description: The version on a release, else the last one with the commits since, such as `1.2.3.post4`.
  releases:
    description: A JSON list of the releases, dependencies first, each with `package`, `path`, `version` and `tag`. An earlier release that the run finished comes first. See docs/workspaces.md#in-a-workflow.
  python_versions:
    description: From `setup`, a JSON list of the supported Pythons, such as `["3.12","3.13"]`.

  # From semantic-release
  # Those of cycjimmy/semantic-release-action.
  new_release_published:
    description: "`true` when there is a release, also in a dry run."
  new_release_version:
    description: As `version`, for a release.
  new_release_major_version:
    description: Its first number.
  new_release_minor_version:
    description: Its second number.
  new_release_patch_version:
    description: Its third number.
  new_release_channel:
    description: The branch's channel; empty for the default one.
  new_release_notes:
    description: As `release_notes`.
  new_release_git_head:
    description: The release's commit.
  new_release_git_tag:
    description: The release's tag.
  last_release_version:
    description: The version before the release.
  last_release_git_head:
    description: Its commit.
  last_release_git_tag:
    description: Its tag.

  # From commisery
  # Those of its bump.
  current-version:
    description: The tag before the release, else the current one.
  next-version:
    description: The release's tag, also in a dry run.
  bump-metadata:
    description: JSON with `bump`, and what was made of `tag` and `release`.

runs:
  using: docker
  # Each release commit pins this to its own image.
  image: Dockerfile
  args: [action]
