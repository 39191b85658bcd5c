- id: tagwright-lint
  name: commit message
  description: Fails on a commit message outside the convention.
  entry: tagwright lint
  language: python
  stages: [commit-msg]
  minimum_pre_commit_version: 3.2.0

- id: tagwright-lint-branch
  name: the branch's commit messages
  description: Fails if a commit that the default branch lacks is outside the convention.
  entry: tagwright lint
  language: python
  stages: [pre-push]
  always_run: true
  pass_filenames: false
  minimum_pre_commit_version: 3.2.0

- id: tagwright-check
  name: version raised
  description: Fails unless the version is higher than the default branch's.
  entry: tagwright check
  language: python
  stages: [pre-push]
  always_run: true
  pass_filenames: false
  minimum_pre_commit_version: 3.2.0
