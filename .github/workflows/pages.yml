# Publishes the website. See "GitHub Pages" in docs/publishing.md.
name: Pages

on:
  push:
    branches: [main]
  workflow_dispatch:

concurrency:
  group: pages

permissions: {}

jobs:
  build:
    runs-on: ubuntu-latest # It has Chromium.
    permissions:
      contents: read
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: actions/setup-python@v7
        with:
          python-version: "3.12"
      - run: python workbook.py site _site ${{ vars.SAMPLIB_EDITION == 'student' && '--student' || '' }}
      - uses: actions/upload-pages-artifact@v5
        with:
          path: _site
      - uses: actions/upload-artifact@v7
        if: vars.SAMPLIB_EDITION != 'student'
        with:
          name: colab
          path: _site/colab

  deploy:
    needs: build
    runs-on: ubuntu-latest
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - id: deployment
        uses: actions/deploy-pages@v5

  # Colab opens notebooks only from a repository. Each run replaces the branch that holds them.
  colab:
    needs: build
    if: vars.SAMPLIB_EDITION != 'student'
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v7
      - run: git switch --orphan colab-chapters
      - uses: actions/download-artifact@v8
        with:
          name: colab
      - run: |
          git add -- *.ipynb
          git -c user.name="$GITHUB_ACTOR" -c user.email="$GITHUB_ACTOR@users.noreply.github.com" \
            commit --message "Write the chapters of $GITHUB_SHA for Colab"
          git push --force origin colab-chapters
