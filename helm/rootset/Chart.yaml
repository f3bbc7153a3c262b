apiVersion: v2
name: rootset
description: A store for object graphs with a real garbage collector
type: application
version: 0.1.0
appVersion: 0.1.0
kubeVersion: ">=1.29.0-0"
keywords: [database, object-graph, garbage-collection]
