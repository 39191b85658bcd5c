# docs/delivery.md explains the jobs, and the settings that they need.
name: Release

on:
  push:
    branches: [main]
  workflow_dispatch:
    inputs:
      force:
        description: major, minor, patch or a version; leave it empty to go by the commits

permissions: {}

# A release is never cancelled halfway. Of the runs that wait, GitHub keeps the newest, which covers the others' commits.
concurrency:
  group: release-${{ github.ref }}
  cancel-in-progress: false

defaults:
  run:
    shell: bash

env:
  FORCE: ${{ inputs.force }}
  RUSTUP_TOOLCHAIN: "1.95"

jobs:
  plan:
    runs-on: ubuntu-24.04
    timeout-minutes: 20
    permissions:
      contents: read
    outputs:
      version: ${{ steps.plan.outputs.version }}
      image: ${{ steps.plan.outputs.image }}
    steps:
      - uses: actions/checkout@d23441a48e516b6c34aea4fa41551a30e30af803 # v6.1.0
        with:
          persist-credentials: false
      # From the source, as action.yml names the last release's image, or none.
      - run: |
          rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal
          cargo install --locked --debug --path .
      - run: .ci/release/plan
        id: plan
        env:
          GH_TOKEN: ${{ github.token }}
          CONTAINER_REGISTRY: ${{ vars.CONTAINER_REGISTRY }}
      - uses: actions/upload-artifact@bbbca2ddaa5d8feaa63e36b76fdaad77386f024f # v7.0.0
        if: steps.plan.outputs.version
        with:
          name: stamped
          path: |
            Cargo.toml
            Cargo.lock
          overwrite: true

  check:
    needs: plan
    if: needs.plan.outputs.version
    permissions:
      contents: read
    # For a workflow, unlike an action, `./` means this commit and not the workspace.
    uses: ./.github/workflows/ci.yml # zizmor: ignore[self-repository]

  image:
    needs: plan
    if: needs.plan.outputs.version
    strategy:
      fail-fast: false
      matrix:
        include:
          - { runner: ubuntu-24.04, architecture: amd64 }
          - { runner: ubuntu-24.04-arm, architecture: arm64 }
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 45
    permissions:
      contents: read
      packages: write # to push the image
    env:
      IMAGE: ${{ needs.plan.outputs.image }}
      VERSION: ${{ needs.plan.outputs.version }}
    steps:
      - uses: actions/checkout@d23441a48e516b6c34aea4fa41551a30e30af803 # v6.1.0
        with:
          persist-credentials: false
      - uses: actions/download-artifact@3e5f45b2cfb9172054b4087a40e8e0b5a5461e7c # v8.0.1
        with:
          name: stamped
      - run: docker login "${IMAGE%%/*}" --username "$GITHUB_ACTOR" --password-stdin <<<"$TOKEN"
        env:
          TOKEN: ${{ github.token }}
      - run: .ci/release/image "$ARCHITECTURE"
        env:
          ARCHITECTURE: ${{ matrix.architecture }}

  wheel:
    needs: plan
    if: needs.plan.outputs.version
    strategy:
      fail-fast: false
      matrix:
        include:
          - { runner: ubuntu-24.04, flags: --zig --compatibility manylinux2014 --sdist }
          - { runner: ubuntu-24.04-arm, flags: --zig --compatibility manylinux2014 }
          - { runner: macos-15, flags: "" }
          - { runner: macos-15-intel, flags: "" }
          - { runner: windows-2025, flags: "" }
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 60
    permissions:
      contents: read
    steps:
      - uses: actions/checkout@d23441a48e516b6c34aea4fa41551a30e30af803 # v6.1.0
        with:
          persist-credentials: false
      - uses: actions/download-artifact@3e5f45b2cfb9172054b4087a40e8e0b5a5461e7c # v8.0.1
        with:
          name: stamped
      - run: |
          rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal
          # shellcheck disable=SC2086 # several arguments
          .ci/wheel target/wheel --release $FLAGS
        env:
          FLAGS: ${{ matrix.flags }}
      - uses: actions/upload-artifact@bbbca2ddaa5d8feaa63e36b76fdaad77386f024f # v7.0.0
        with:
          name: dist-${{ matrix.runner }}
          path: target/wheel/dist
          if-no-files-found: error
          overwrite: true

  release:
    needs: [plan, check, image, wheel]
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    permissions:
      contents: write # for the commit, the tags and the release
      packages: write # to join the two images
      id-token: write # for the index's trusted publishing
    env:
      IMAGE: ${{ needs.plan.outputs.image }}
    steps:
      - uses: actions/checkout@d23441a48e516b6c34aea4fa41551a30e30af803 # v6.1.0
        with:
          persist-credentials: false
      - uses: actions/download-artifact@3e5f45b2cfb9172054b4087a40e8e0b5a5461e7c # v8.0.1
        with:
          pattern: dist-*
          merge-multiple: true
          path: ${{ runner.temp }}/dist
      # The new version releases itself.
      - run: |
          wheel=("$RUNNER_TEMP"/dist/*manylinux*x86_64.whl)
          python3 -m venv "$RUNNER_TEMP/venv"
          "$RUNNER_TEMP/venv/bin/pip" install --constraint .ci/requirements.txt "${wheel[0]}[twine]"
      - run: docker login "${IMAGE%%/*}" --username "$GITHUB_ACTOR" --password-stdin <<<"$TOKEN"
        env:
          TOKEN: ${{ github.token }}
      - run: PATH=$RUNNER_TEMP/venv/bin:$PATH .ci/release/publish
        env:
          GH_TOKEN: ${{ github.token }}
          DISTRIBUTIONS: ${{ runner.temp }}/dist
          TWINE_REPOSITORY: ${{ vars.TWINE_REPOSITORY }}
          TWINE_REPOSITORY_URL: ${{ vars.TWINE_REPOSITORY_URL }}
          TWINE_USERNAME: ${{ vars.TWINE_USERNAME }}
          TWINE_PASSWORD: ${{ secrets.TWINE_PASSWORD }}
