# A tag such as v0.2.0 publishes the archives and the site. Run by hand, it only builds them.
# The repository's Pages source must be "GitHub Actions", and its github-pages environment must
# allow these tags.
name: release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

env:
  RUSTUP_TOOLCHAIN: "1.95.0"

jobs:
  site:
    runs-on: ubuntu-24.04
    permissions:
      contents: read
      pages: read
    outputs:
      address: ${{ steps.pages.outputs.base_url }}
    steps:
      - uses: actions/checkout@v4
      # Every other job needs this one.
      - name: Check the tag against the version
        if: github.ref_type == 'tag'
        run: scripts/check-tag "$GITHUB_REF_NAME"
      - id: pages
        uses: actions/configure-pages@v5
        continue-on-error: true
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal
      - run: scripts/web target/site
      - uses: actions/upload-pages-artifact@v3
        with:
          path: target/site

  archive:
    needs: site
    strategy:
      fail-fast: false
      matrix:
        include:
          # The container has an older C library than any runner, so the program runs on more systems.
          - { os: ubuntu-24.04, container: "ubuntu:22.04", triple: x86_64-unknown-linux-gnu, runs: true }
          - { os: windows-2022, triple: x86_64-pc-windows-msvc, runs: true }
          - { os: macos-15, triple: aarch64-apple-darwin, runs: true }
          - { os: macos-15, triple: x86_64-apple-darwin, runs: false }
    runs-on: ${{ matrix.os }}
    container: ${{ matrix.container }}
    env:
      TRIPLE: ${{ matrix.triple }}
      # Where the program's links lead.
      SCENELENS_SITE: ${{ needs.site.outputs.address && format('{0}/', needs.site.outputs.address) }}
    steps:
      - name: Install rustup in the container
        if: matrix.container
        run: |
          apt-get -qq update
          apt-get -qq install -y --no-install-recommends ca-certificates curl git
          curl --proto '=https' --fail --silent --show-error https://sh.rustup.rs | sh -s -- -y --default-toolchain none
          echo "$HOME/.cargo/bin" >>"$GITHUB_PATH"
      - uses: actions/checkout@v4
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal
      - run: scripts/package "$TRIPLE"
      - name: Test each adapter, where there is one
        if: matrix.runs
        run: |
          cd target/dist/scenelens-*-"$TRIPLE"
          ./scenelens info bundled:still-life.xml
          if ! ./scenelens doctor 2>&1 | tee "$RUNNER_TEMP/doctor"; then
            grep -qi "no graphics adapter" "$RUNNER_TEMP/doctor"
            echo "::warning::$TRIPLE has no adapter here, so nothing was rendered"
          fi
      - uses: actions/upload-artifact@v4
        with:
          name: archive-${{ matrix.triple }}
          path: |
            target/dist/*.tar.gz
            target/dist/*.zip
          if-no-files-found: error

  publish-archives:
    if: github.ref_type == 'tag'
    needs: archive
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          pattern: archive-*
          merge-multiple: true
      - run: |
          sha256sum scenelens-* >SHA256SUMS
          gh release create "$GITHUB_REF_NAME" --repo "$GITHUB_REPOSITORY" --generate-notes scenelens-* SHA256SUMS
        env:
          GH_TOKEN: ${{ github.token }}

  publish-site:
    if: github.ref_type == 'tag'
    needs: archive
    runs-on: ubuntu-24.04
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deploy.outputs.page_url }}
    steps:
      - id: deploy
        uses: actions/deploy-pages@v4
