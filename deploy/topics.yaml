# yaml-language-server: $schema=topics.schema.json
# What the watcher of docker-compose.yml keeps. docs/guides/watch.md has all the keys.
topics:
  - name: orders
