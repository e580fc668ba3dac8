# One of GitHub's own runners, newer than the pinned linter's list.
self-hosted-runner:
  labels: [macos-15-intel]
