# yaml-language-server: $schema=topics.schema.json
# What the watcher of docker-compose.yml keeps. docs/watch.md has all the keys.
topics:
  - name: orders
