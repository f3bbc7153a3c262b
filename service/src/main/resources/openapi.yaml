openapi: 3.1.0
info:
  title: Rootset
  version: "1"
  license: {name: Apache-2.0, identifier: Apache-2.0}
  description: |
    A store for object graphs with a real garbage collector. Every JSON object and array is an object with an id, and
    lives while a root or a lease reaches it. Each request is atomic and linearizable.

    An unknown parameter or field is refused with 400. Clients should ignore response fields and error codes that they
    do not know. Requests and JSON responses may be gzipped. Every `GET` also answers `HEAD`.
security: [{}, {token: []}]
tags:
  - {name: heaps, description: "Isolated object spaces, each with its own collector and limit"}
  - {name: roots, description: Names that keep a graph alive}
  - {name: objects, description: "Objects and blobs, by id"}
  - {name: leases, description: Holders that expire}
  - {name: finalizers, description: News of objects that died}
  - {name: collector, description: "Running it, and asking what it knows"}
  - {name: cluster, description: "Nodes, leaders, lag and placement"}

components:
  securitySchemes:
    token: {type: http, scheme: bearer, description: Needed when the server has tokens.}

  parameters:
    heap: {name: heap, in: path, required: true, example: default, schema: {$ref: "#/components/schemas/HeapName"}}
    name:
      name: name
      in: path
      required: true
      example: team
      description: Any text of 1 to 1,024 bytes without control characters, except `.` and `..`.
      schema: {type: string, minLength: 1, maxLength: 1024}
    id: {name: id, in: path, required: true, schema: {$ref: "#/components/schemas/Id"}}
    lease: {name: lease, in: path, required: true, schema: {$ref: "#/components/schemas/LeaseId"}}
    under: {name: lease, in: query, description: The lease that holds the result., schema: {$ref: "#/components/schemas/LeaseId"}}
    format:
      name: format
      in: query
      description: In `graph`, the keys `$id`, `$ref`, `$values`, `$weak` and `$blob` make identity explicit. Default `plain`.
      schema: {type: string, enum: [plain, graph]}
    ids: {name: ids, in: query, description: "Stored ids in the body are mere labels, so the write makes a copy.", schema: {type: string, enum: [copy]}}
    depth: {name: depth, in: query, description: Objects further away are `$ref` stubs. Implies `format=graph`., schema: {$ref: "#/components/schemas/Count"}}
    path: {name: path, in: query, description: "A JSON pointer to the part wanted, such as `/members/0`.", schema: {type: string}}
    offset: {name: offset, in: query, description: "The first entry wanted of the object that the read starts at, or the first match. If negative, it counts from the end.", schema: {type: integer, format: int64}}
    entries: {name: limit, in: query, description: "How many of its entries are wanted, or how many matches; 1,000 of those by default.", schema: {$ref: "#/components/schemas/Count"}}
    query: {name: query, in: query, description: "JSONPath (RFC 9535), such as `$.members[?@.name == 'ada']`. The answer is then its matches.", schema: {type: string, maxLength: 8192}}
    waitForChange:
      name: waitSeconds
      in: query
      description: How long to wait for the answer to differ from `If-None-Match`, or without that header to exist.
      schema: {$ref: "#/components/schemas/Wait"}
    waitForEvent: {name: waitSeconds, in: query, description: How long to wait for the first., schema: {$ref: "#/components/schemas/Wait"}}
    changes:
      name: changes
      in: query
      description: In a stream of a root or an object, send only the objects that changed or came into view. Implies `format=graph`.
      schema: {type: boolean}
    lastEventId: {name: Last-Event-ID, in: header, description: "In a stream, the first value is left out if this ETag is current.", schema: {type: string}}
    key:
      name: Idempotency-Key
      in: header
      description: Makes the write safe to send again. A repeat gets the first answer, and the same key on another request gets 422.
      schema: {type: string, minLength: 1, maxLength: 256}
    after: {name: after, in: query, description: Where the last page ended., schema: {type: string}}
    limit: {name: limit, in: query, description: "No answer lists more than 10,000.", schema: {type: integer, format: int64, minimum: 1, default: 1000}}
    ifMatch: {name: If-Match, in: header, description: "The ETag of a read, whole or to some depth, or a bare `*`. In quotes, that is an ordinary tag.", schema: {type: string}}
    ifNoneMatch: {name: If-None-Match, in: header, description: "On a write, a bare `*` creates only. On a read, a current ETag gives 304.", schema: {type: string}}

  headers:
    revision: {description: The revision that was read or made., required: true, schema: {type: integer}}
    replayed: {description: This is the answer to an earlier write with the same `Idempotency-Key`., schema: {type: boolean}}
    location: {description: The path of what was made., schema: {type: string}}

  requestBodies:
    value:
      required: true
      content:
        application/json:
          schema: {}
          example: {name: core, members: [{name: ada}]}
        application/vnd.rootset.graph+json:
          schema: {}
          example: {$id: a, name: core, members: [{name: ada}]}
    patch:
      required: true
      description: Under any other type, an array is a JSON Patch and an object a Merge Patch.
      content:
        application/json-patch+json:
          schema: {$ref: "#/components/schemas/JsonPatch"}
          example: [{op: add, path: /members/-, value: {name: grace}}]
        application/merge-patch+json:
          schema: {}
          example: {name: platform}
    bytes:
      content:
        application/octet-stream: {schema: {type: string, format: binary}}

  responses:
    value:
      description: The value at one revision, the `Matches` of a query, or a stream of events.
      headers:
        Rootset-Revision: {description: The revision that was read. A stream has it in each event instead., schema: {type: integer}}
        ETag: {description: Changes whenever the response would. A stream has it in each event instead., schema: {type: string}}
        Rootset-Lossy: {description: "Writing this back would lose sharing, weak references or blobs.", schema: {type: boolean}}
        Rootset-Partial: {description: "It has stubs, or there are more matches.", schema: {type: boolean}}
        Rootset-Lease: {description: The root's lease., schema: {$ref: "#/components/schemas/LeaseId"}}
        Rootset-Expires: {description: When that lease ends., schema: {type: string, format: date-time}}
        Rootset-Total: {description: "For a page, how many entries the whole object has.", schema: {type: integer}}
      content:
        application/json:
          schema: {}
          example: {name: core, members: [{name: ada}]}
        application/vnd.rootset.graph+json:
          schema: {}
        text/event-stream: &stream
          schema:
            type: string
            description: >-
              Server-Sent Events whose `id` is the ETag. `value` has `revision` and `value`; `changes` has `revision` and
              `objects`; `gone` has `revision` and `code`; and `error` has a problem.
    events:
      description: Oldest first.
      content:
        application/json:
          schema:
            type: object
            required: [events]
            properties:
              events:
                type: array
                items:
                  type: object
                  required: [seq, id, note]
                  properties:
                    seq: {type: string, description: An opaque cursor.}
                    id: {$ref: "#/components/schemas/Id"}
                    note: {}
    written:
      description: The write is committed.
      headers:
        Rootset-Revision: {$ref: "#/components/headers/revision"}
        Location: {$ref: "#/components/headers/location"}
        Idempotent-Replayed: {$ref: "#/components/headers/replayed"}
      content:
        application/json: {schema: {$ref: "#/components/schemas/Written"}}
    heap:
      description: The heap's settings.
      content:
        application/json: {schema: {$ref: "#/components/schemas/Heap"}}
    lease:
      description: The lease.
      content:
        application/json: {schema: {$ref: "#/components/schemas/Lease"}}
    bytes:
      description: The bytes.
      content:
        application/octet-stream: {schema: {type: string, format: binary}}
    done: {description: Done.}
    unchanged: {description: The ETag in `If-None-Match` is current.}
    malformed: &problem
      description: A malformed body, name or parameter, or an unknown parameter or field.
      content:
        application/problem+json: {schema: {$ref: "#/components/schemas/Problem"}}
    unauthenticated: {<<: *problem, description: No valid token.}
    forbidden: {<<: *problem, description: "The token lacks the right, or the request came from a web page."}
    missing: {<<: *problem, description: "No such heap, root, lease or path, or an id never issued here."}
    timeout: {<<: *problem, description: "The body stopped arriving, or the client closed its half of the connection."}
    conflict: {<<: *problem, description: The request conflicts with what is stored; `code` says how.}
    collected: {<<: *problem, description: The object was collected.}
    changed: {<<: *problem, description: A precondition failed.}
    excessive: {<<: *problem, description: "Past a limit, or past the memory that one request may have."}
    unsupported: {<<: *problem, description: A content type or encoding that this route does not read.}
    outside: {<<: *problem, description: The range lies outside the blob.}
    dangling: {<<: *problem, description: "A `$ref` in the body is unknown, foreign or collected, or the `Idempotency-Key` was used for another request."}
    unavailable:
      <<: *problem
      description: Starting, overloaded, no quorum, or the disk fails. A write was not and will not be applied.
      headers:
        Retry-After: {required: true, schema: {type: integer}}
    unknown: {<<: *problem, description: The write may or may not have been committed.}
    full: {<<: *problem, description: "Live data would pass the heap's limit even after a full collection, or the node has no room for the heap."}

  # Sets of responses, merged into the operations below.
  x-refusals:
    ofAny: &ofAny
      "400": {$ref: "#/components/responses/malformed"}
      "401": {$ref: "#/components/responses/unauthenticated"}
      "403": {$ref: "#/components/responses/forbidden"}
      "404": {$ref: "#/components/responses/missing"}
      "408": {$ref: "#/components/responses/timeout"}
      "413": {$ref: "#/components/responses/excessive"}
      "503": {$ref: "#/components/responses/unavailable"}
    ofWrite: &ofWrite
      <<: *ofAny
      "422": {$ref: "#/components/responses/dangling"}
      "504": {$ref: "#/components/responses/unknown"}
    ofBody: &ofBody
      <<: *ofWrite
      "415": {$ref: "#/components/responses/unsupported"}
      "507": {$ref: "#/components/responses/full"}
    ofId: &ofId
      "410": {$ref: "#/components/responses/collected"}
    ofState: &ofState
      "409": {$ref: "#/components/responses/conflict"}
    ofCondition: &ofCondition
      "412": {$ref: "#/components/responses/changed"}
    ofGraph: &ofGraph
      <<: [*ofBody, *ofState]
    ofRead: &ofRead
      <<: [*ofAny, *ofState, *ofCondition]
      "304": {$ref: "#/components/responses/unchanged"}

  schemas:
    HeapName: {type: string, pattern: "^[a-z0-9][a-z0-9-]{0,62}$"}
    Id: {type: string, pattern: "^o_[A-Za-z0-9_-]+$"}
    LeaseId: {type: string, pattern: "^l_[A-Za-z0-9_-]+$"}
    Count: {type: integer, format: int64, minimum: 0}
    Ttl: {type: integer, minimum: 1, maximum: 2592000, description: From 1 s to 30 days.}
    Wait: {type: integer, minimum: 0, maximum: 3600, default: 0}
    Values: {type: array, items: {type: number}, description: "The result of each `incr`, in order."}
    Matches:
      type: object
      required: [matches]
      properties:
        matches:
          type: array
          items:
            type: object
            required: [path, value]
            properties:
              root: {type: [string, "null"], description: "In a query on roots, the one that the path lies in; null for `$` itself."}
              path: {type: string, description: A JSON pointer.}
              value: {}
    Roots:
      type: object
      required: [roots, next]
      properties:
        roots:
          type: array
          items:
            type: object
            required: [name, id]
            properties:
              name: {type: string}
              id: {type: [string, "null"], description: Null for a scalar.}
              lease: {$ref: "#/components/schemas/LeaseId"}
              expiresAt: {type: string, format: date-time}
              evictable: {const: true}
        next: {$ref: "#/components/schemas/Next"}
    Collector:
      type: string
      description: >-
        One of generational, mostly-concurrent, incremental, stop-the-world, cloning, cheney, lang-dupont, mark-copy,
        mc2, baker, replicating and appel-ellis-li.
      examples: [generational]
    Heap:
      type: object
      required: [name, collector, maxBytes]
      properties:
        name: {$ref: "#/components/schemas/HeapName"}
        collector: {$ref: "#/components/schemas/Collector"}
        maxBytes: {$ref: "#/components/schemas/Count"}
      examples: [{name: default, collector: generational, maxBytes: 1073741824}]
    Labels:
      type: object
      description: The request's labels, with the ids that they were given.
      additionalProperties: {$ref: "#/components/schemas/Id"}
    Written:
      type: object
      required: [id, revision, ids]
      properties:
        id: {type: [string, "null"], description: The top object; null for a scalar.}
        revision: {$ref: "#/components/schemas/Count"}
        ids: {$ref: "#/components/schemas/Labels"}
        lease: {$ref: "#/components/schemas/LeaseId"}
        values: {$ref: "#/components/schemas/Values"}
    Lease:
      type: object
      required: [id, ttlSeconds, expiresAt]
      properties:
        id: {$ref: "#/components/schemas/LeaseId"}
        ttlSeconds: {$ref: "#/components/schemas/Ttl"}
        expiresAt: {type: string, format: date-time}
    Next: {type: [string, "null"], description: The `after` of the next page; null on the last.}
    JsonPatch:
      type: array
      items:
        type: object
        required: [op, path]
        properties:
          op: {enum: [add, remove, replace, move, copy, test, incr, pull]}
          path: {type: string}
          from: {type: string}
          value: {}
    Op:
      type: object
      description: Names either a `root` or an `id`, which may be a label. Conditions are judged on the state before the batch.
      required: [op]
      additionalProperties: false
      properties:
        op: {enum: [put, patch, delete, finalizer, check, get]}
        root: {type: string}
        id: {type: string}
        value: {description: For `put`.}
        patch: {description: "For `patch`: an array is a JSON Patch, an object a Merge Patch."}
        note: {description: For `finalizer`.}
        lease: {type: string, description: "For the `put` of a root: a lease, or `keep`."}
        ttlSeconds: {$ref: "#/components/schemas/Ttl"}
        evictable: {type: boolean, description: For the `put` of a root.}
        path: {type: string, description: For `get`.}
        depth: {$ref: "#/components/schemas/Count"}
        query: {type: string, description: "For `get`, whose value is then all the `Matches`."}
        ifMatch: {type: string}
        ifNoneMatch: {type: string}
    Problem:
      type: object
      required: [status, code, detail]
      properties:
        type: {type: string}
        title: {type: string}
        status: {type: integer}
        code: {type: string, description: Stable; clients act on this.}
        detail: {type: string, description: "The cause and the place, for people."}
        op: {type: integer, description: "The index of the refused operation in a batch, or else in a JSON Patch."}
      examples: [{type: "about:blank", title: Bad Request, status: 400, code: bad-parameter, detail: "limit must be 1 or more, not 0"}]

paths:
  /v1/heaps:
    get:
      tags: [heaps]
      operationId: listHeaps
      summary: List the heaps that the token may read
      responses:
        <<: *ofAny
        "200":
          description: In name order.
          content:
            application/json:
              schema:
                type: object
                required: [heaps]
                properties:
                  heaps: {type: array, items: {$ref: "#/components/schemas/Heap"}}

  /v1/heaps/{heap}:
    parameters: [&heap {$ref: "#/components/parameters/heap"}]
    get:
      tags: [heaps]
      operationId: getHeap
      summary: Read a heap's settings
      responses: {<<: *ofAny, "200": &settings {$ref: "#/components/responses/heap"}}
    put:
      tags: [heaps]
      operationId: putHeap
      summary: Create a heap, or change its limit
      requestBody:
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              properties:
                collector: {$ref: "#/components/schemas/Collector"}
                maxBytes: {type: [integer, string], description: "Bytes, or a size such as `512MB` (powers of 1,024)."}
            example: {collector: generational, maxBytes: 512MB}
      responses: {<<: [*ofBody, *ofState], "200": *settings, "201": *settings}
    delete:
      tags: [heaps]
      operationId: dropHeap
      summary: Drop a heap and its files
      responses: {<<: [*ofWrite, *ofState], "204": &done {$ref: "#/components/responses/done"}}

  /v1/heaps/{heap}/backup:
    parameters: [*heap]
    get:
      tags: [heaps]
      operationId: backup
      summary: Stream a consistent backup
      responses: {<<: *ofAny, "200": &bytes {$ref: "#/components/responses/bytes"}}
    put:
      tags: [heaps]
      operationId: restore
      summary: Make a new heap from a backup
      parameters:
        - {name: collector, in: query, description: In place of the backup's own., schema: {$ref: "#/components/schemas/Collector"}}
        - {name: maxBytes, in: query, description: In place of the backup's own., example: 512MB, schema: {type: string}}
      requestBody: {$ref: "#/components/requestBodies/bytes"}
      responses: {<<: [*ofBody, *ofState], "201": *settings}

  /v1/heaps/{heap}/roots:
    parameters: [*heap]
    get:
      tags: [roots]
      operationId: listRoots
      summary: List roots in the order of their names' UTF-8 bytes, or query them; now, or as they change
      description: With `query`, `$` is the map from the names to their values. `format`, `depth` and `offset` need a query, and `after` needs none.
      parameters:
        - {name: prefix, in: query, schema: {type: string}}
        - &after {$ref: "#/components/parameters/after"}
        - {name: limit, in: query, description: "How many roots, up to 10,000, or how many matches.", schema: {type: integer, format: int64, minimum: 1, default: 1000}}
        - &query {$ref: "#/components/parameters/query"}
        - &format {$ref: "#/components/parameters/format"}
        - &depth {$ref: "#/components/parameters/depth"}
        - &offset {$ref: "#/components/parameters/offset"}
        - &waitForChange {$ref: "#/components/parameters/waitForChange"}
        - &changes {$ref: "#/components/parameters/changes"}
        - &lastEventId {$ref: "#/components/parameters/lastEventId"}
        - &ifNoneMatch {$ref: "#/components/parameters/ifNoneMatch"}
      responses:
        <<: *ofRead
        "200":
          description: One page, or a stream of them.
          headers:
            ETag: {description: A hash of the answer., schema: {type: string}}
          content:
            application/json:
              schema: {oneOf: [{$ref: "#/components/schemas/Roots"}, {$ref: "#/components/schemas/Matches"}]}
            text/event-stream: *stream
    delete:
      tags: [roots]
      operationId: deleteRoots
      summary: Delete all the roots that have a prefix, in one step
      parameters:
        - {name: prefix, in: query, required: true, schema: {type: string, minLength: 1}}
        - &key {$ref: "#/components/parameters/key"}
      responses:
        <<: *ofWrite
        "200":
          description: They are deleted.
          content:
            application/json:
              schema:
                type: object
                required: [deleted, revision]
                properties:
                  deleted: {$ref: "#/components/schemas/Count"}
                  revision: {$ref: "#/components/schemas/Count"}

  /v1/heaps/{heap}/roots/{name}/renew:
    parameters: [*heap, &name {$ref: "#/components/parameters/name"}]
    post:
      tags: [roots]
      operationId: renewRoot
      summary: Renew a root's lease, or give it a new one
      parameters:
        - {name: ttlSeconds, in: query, description: Makes a new lease for the root., schema: {$ref: "#/components/schemas/Ttl"}}
        - *key
      responses: {<<: *ofBody, "200": &leased {$ref: "#/components/responses/lease"}}

  /v1/heaps/{heap}/roots/{name}:
    parameters:
      - *heap
      - *name
      - &ifMatch {$ref: "#/components/parameters/ifMatch"}
      - *ifNoneMatch
    get:
      tags: [roots]
      operationId: getRoot
      summary: Read, query or watch the graph under a root
      parameters: &readParameters
        - *format
        - *depth
        - {$ref: "#/components/parameters/path"}
        - *offset
        - {$ref: "#/components/parameters/entries"}
        - *query
        - *waitForChange
        - *changes
        - *lastEventId
      responses: {<<: *ofRead, "200": &value {$ref: "#/components/responses/value"}}
    put:
      tags: [roots]
      operationId: putRoot
      summary: Point a root at any JSON value
      description: With a lease, the root is deleted when the lease ends. With none of these parameters it is permanent.
      parameters:
        - *format
        - &ids {$ref: "#/components/parameters/ids"}
        - {name: lease, in: query, description: "The root's lease, or `keep` to leave its lifetime as it is.", schema: {anyOf: [{$ref: "#/components/schemas/LeaseId"}, {const: keep}]}}
        - {name: evictable, in: query, description: The heap may delete the root to make room., schema: {type: boolean}}
        - *key
        - {name: ttlSeconds, in: query, description: "Makes a new lease for the root. It ends when the root leaves it, unless a request has named it.", schema: {$ref: "#/components/schemas/Ttl"}}
      requestBody: {$ref: "#/components/requestBodies/value"}
      responses: {<<: [*ofGraph, *ofCondition], "200": &written {$ref: "#/components/responses/written"}, "201": *written}
    patch:
      tags: [roots]
      operationId: patchRoot
      summary: Change the graph under a root in place
      parameters: [*format, *ids, *key]
      requestBody: {$ref: "#/components/requestBodies/patch"}
      responses: {<<: [*ofGraph, *ofCondition], "200": *written}
    delete:
      tags: [roots]
      operationId: deleteRoot
      summary: Delete a root, and leave the rest to the collector
      parameters: [*key]
      responses: {<<: [*ofWrite, *ofCondition], "204": *done}

  /v1/heaps/{heap}/batch:
    parameters: [*heap]
    post:
      tags: [roots]
      operationId: batch
      summary: Make several reads and writes, all or none
      description: One of only `get` and `check` needs only the right to read, and logs nothing.
      parameters: [*format, *ids, *key]
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [ops]
              additionalProperties: false
              properties:
                ops: {type: array, items: {$ref: "#/components/schemas/Op"}}
            example:
              ops:
                - {op: put, root: draft, value: {title: Plan}}
                - {op: patch, root: draft, patch: {done: true}}
      responses:
        <<: [*ofGraph, *ofCondition, *ofId]
        "200":
          description: All of them are committed.
          content:
            application/json:
              schema:
                type: object
                required: [revision, ids]
                properties:
                  revision: {$ref: "#/components/schemas/Count"}
                  ids: {$ref: "#/components/schemas/Labels"}
                  values: {$ref: "#/components/schemas/Values"}
                  leases: {type: object, description: The lease of each root that was put under one., additionalProperties: {$ref: "#/components/schemas/LeaseId"}}
                  results:
                    type: array
                    description: "For each `get`, its `value` and `etag`, or else the `code` that says why there is nothing."
                    items: {type: object, properties: {value: {}, etag: {type: string}, code: {type: string}}}

  /v1/heaps/{heap}/objects:
    parameters: [*heap]
    post:
      tags: [objects]
      operationId: createObject
      summary: Store a graph under a lease, or under a new one of 60 s
      parameters: [*format, *ids, &under {$ref: "#/components/parameters/under"}, *key]
      requestBody: {$ref: "#/components/requestBodies/value"}
      responses: {<<: *ofGraph, "201": *written}

  /v1/heaps/{heap}/objects/{id}:
    parameters: [*heap, &id {$ref: "#/components/parameters/id"}, *ifMatch, *ifNoneMatch]
    get:
      tags: [objects]
      operationId: getObject
      summary: Read, query or watch the graph under an object
      parameters: *readParameters
      responses: {<<: [*ofRead, *ofId], "200": *value}
    put:
      tags: [objects]
      operationId: putObject
      summary: Replace an object's contents and keep its identity
      parameters: [*format, *ids, *key]
      requestBody: {$ref: "#/components/requestBodies/value"}
      responses: {<<: [*ofGraph, *ofCondition, *ofId], "200": *written}
    patch:
      tags: [objects]
      operationId: patchObject
      summary: Change the graph under an object in place
      parameters: [*format, *ids, *key]
      requestBody: {$ref: "#/components/requestBodies/patch"}
      responses: {<<: [*ofGraph, *ofCondition, *ofId], "200": *written}

  /v1/heaps/{heap}/blobs:
    parameters: [*heap]
    post:
      tags: [objects]
      operationId: createBlob
      summary: Store bytes under a lease, or under a new one of 60 s
      parameters: [*under, *key]
      requestBody: {$ref: "#/components/requestBodies/bytes"}
      responses: {<<: *ofBody, "201": *written}

  /v1/heaps/{heap}/blobs/{id}:
    parameters: [*heap, *id, *ifMatch, *ifNoneMatch]
    get:
      tags: [objects]
      operationId: getBlob
      summary: Read a blob, or one range of it
      parameters:
        - {name: Range, in: header, description: "Such as `bytes=0-1023`.", schema: {type: string}}
      responses:
        <<: [*ofRead, *ofId]
        "200": *bytes
        "206": *bytes
        "416": {$ref: "#/components/responses/outside"}

  /v1/heaps/{heap}/leases:
    parameters: [*heap]
    post:
      tags: [leases]
      operationId: grantLease
      summary: Make a lease
      parameters: [*key]
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [ttlSeconds]
              additionalProperties: false
              properties:
                ttlSeconds: {$ref: "#/components/schemas/Ttl"}
            example: {ttlSeconds: 60}
      responses: {<<: *ofBody, "201": *leased}
    get:
      tags: [leases]
      operationId: listLeases
      summary: List leases
      parameters: [*after, &limit {$ref: "#/components/parameters/limit"}]
      responses:
        <<: *ofAny
        "200":
          description: One page.
          content:
            application/json:
              schema:
                type: object
                required: [leases, next]
                properties:
                  leases: {type: array, items: {$ref: "#/components/schemas/Lease"}}
                  next: {$ref: "#/components/schemas/Next"}

  /v1/heaps/{heap}/leases/{lease}:
    parameters: [*heap, &lease {$ref: "#/components/parameters/lease"}]
    get:
      tags: [leases]
      operationId: getLease
      summary: Read a lease
      responses: {<<: *ofAny, "200": *leased}
    delete:
      tags: [leases]
      operationId: revokeLease
      summary: End a lease now
      parameters: [*key]
      responses: {<<: *ofWrite, "204": *done}

  /v1/heaps/{heap}/leases/{lease}/renew:
    parameters: [*heap, *lease]
    post:
      tags: [leases]
      operationId: renewLease
      summary: Set a lease's expiry to now plus its TTL
      parameters: [*key]
      responses: {<<: *ofBody, "200": *leased}

  /v1/heaps/{heap}/leases/{lease}/objects/{id}:
    parameters: [*heap, *lease, *id]
    put:
      tags: [leases]
      operationId: hold
      summary: Keep a stored object alive while the lease lasts
      parameters: [*key]
      responses: {<<: [*ofBody, *ofId], "200": *written}
    delete:
      tags: [leases]
      operationId: release
      summary: Let an object go from the lease
      parameters: [*key]
      responses: {<<: [*ofWrite, *ofId], "204": *done}

  /v1/heaps/{heap}/objects/{id}/finalizer:
    parameters: [*heap, *id]
    put:
      tags: [finalizers]
      operationId: putFinalizer
      summary: Ask for an event when the object dies
      parameters: [*key]
      requestBody:
        required: true
        description: The event's note, any plain JSON up to 64 KiB.
        content:
          application/json: {schema: {}, example: {file: uploads/report.pdf}}
      responses: {<<: [*ofBody, *ofId], "200": *written, "201": *written}
    delete:
      tags: [finalizers]
      operationId: deleteFinalizer
      summary: Withdraw an object's finalizer
      parameters: [*key]
      responses: {<<: [*ofWrite, *ofId], "204": *done}

  /v1/heaps/{heap}/finalized:
    parameters: [*heap]
    get:
      tags: [finalizers]
      operationId: listFinalized
      summary: Read the events that are not yet acknowledged
      parameters:
        - *after
        - *limit
        - &waitForEvent {$ref: "#/components/parameters/waitForEvent"}
      responses: {<<: *ofAny, "200": &events {$ref: "#/components/responses/events"}}
    delete:
      tags: [finalizers]
      operationId: acknowledge
      summary: Acknowledge events
      parameters:
        - {name: through, in: query, required: true, description: The `seq` of the last event dealt with., schema: {type: string}}
        - *key
      responses: {<<: *ofWrite, "204": *done}

  /v1/heaps/{heap}/finalized/claims:
    parameters: [*heap]
    post:
      tags: [finalizers]
      operationId: claimFinalized
      summary: Claim events that no lease has, for as long as this lease lasts
      parameters:
        - {name: lease, in: query, required: true, schema: {$ref: "#/components/schemas/LeaseId"}}
        - *limit
        - *waitForEvent
        - *key
      responses: {<<: *ofBody, "200": *events}

  /v1/heaps/{heap}/finalized/{seq}:
    parameters: [*heap, {name: seq, in: path, required: true, schema: {type: string, pattern: "^[0-9]+$"}}]
    delete:
      tags: [finalizers]
      operationId: acknowledgeOne
      summary: Acknowledge one event
      parameters: [*key]
      responses: {<<: *ofWrite, "204": *done}

  /v1/heaps/{heap}/objects/{id}/why:
    parameters: [*heap, *id]
    get:
      tags: [collector]
      operationId: why
      summary: Find a shortest path that keeps an object alive
      responses:
        <<: [*ofAny, *ofId]
        "200":
          description: The root or the lease, and a JSON pointer from what it holds.
          content:
            application/json:
              schema:
                type: object
                required: [reachable]
                properties:
                  reachable: {type: boolean}
                  root: {type: string}
                  lease: {$ref: "#/components/schemas/LeaseId"}
                  path: {type: string}
              example: {reachable: true, root: team, path: /members/0}

  /v1/heaps/{heap}/retainers:
    parameters: [*heap]
    get:
      tags: [collector]
      operationId: retainers
      summary: Show what dropping each root or lease, or acknowledging the finalizer events, would free
      parameters: [*limit]
      responses:
        <<: *ofAny
        "200":
          description: Largest first.
          content:
            application/json:
              schema:
                type: object
                required: [retainers]
                properties:
                  retainers:
                    type: array
                    items:
                      type: object
                      required: [retainedBytes, retainedObjects]
                      properties:
                        root: {type: string}
                        lease: {$ref: "#/components/schemas/LeaseId"}
                        pendingEvents:
                          $ref: "#/components/schemas/Count"
                          description: In place of a root or a lease, the number of finalizer events that wait to be acknowledged. Their notes retain bytes, but no objects.
                        retainedBytes: &count {$ref: "#/components/schemas/Count"}
                        retainedObjects: *count
              example: {retainers: [{root: team, retainedBytes: 96, retainedObjects: 3}, {pendingEvents: 2, retainedBytes: 80, retainedObjects: 0}]}

  /v1/heaps/{heap}/gc:
    parameters: [*heap]
    post:
      tags: [collector]
      operationId: collect
      summary: Run a cycle and wait for it
      parameters:
        - {name: kind, in: query, schema: {type: string, enum: [full, minor], default: full}}
      responses:
        <<: *ofBody
        "200":
          description: What that cycle did.
          content:
            application/json:
              schema:
                type: object
                required: [kind, reclaimedObjects, reclaimedBytes, pauseSeconds, durationSeconds]
                properties:
                  kind: {enum: [full, minor]}
                  reclaimedObjects: *count
                  reclaimedBytes: *count
                  pauseSeconds: &seconds {type: number, minimum: 0}
                  durationSeconds: *seconds
              example: {kind: full, reclaimedObjects: 2, reclaimedBytes: 96, pauseSeconds: 0.0001, durationSeconds: 0.002}

  /v1/heaps/{heap}/stats:
    parameters: [*heap]
    get:
      tags: [collector]
      operationId: stats
      summary: Read a heap's figures
      responses:
        <<: *ofAny
        "200":
          description: Totals count from when the heap was last opened.
          content:
            application/json:
              schema:
                type: object
                required: [revision, objects, roots, leases, pendingEvents, evictableRoots, evictedRoots, usedBytes, liveBytes, committedBytes, maxBytes, allocatedBytes, reclaimedBytes, collections, pauses]
                properties:
                  revision: *count
                  objects: *count
                  roots: *count
                  leases: *count
                  pendingEvents:
                    $ref: "#/components/schemas/Count"
                    description: Finalizer events that wait to be acknowledged.
                  evictableRoots: *count
                  evictedRoots: *count
                  usedBytes: *count
                  liveBytes: *count
                  committedBytes: *count
                  maxBytes: *count
                  allocatedBytes: *count
                  reclaimedBytes: *count
                  collections:
                    type: object
                    required: [minor, full]
                    properties: {minor: *count, full: *count}
                  pauses:
                    type: object
                    required: [count, totalSeconds, maxSeconds, p50Seconds, p99Seconds]
                    properties: {count: *count, totalSeconds: *seconds, maxSeconds: *seconds, p50Seconds: *seconds, p99Seconds: *seconds}

  /v1/cluster:
    get:
      tags: [cluster]
      operationId: cluster
      summary: Show the nodes, and the leader and replicas of each heap that the token may read
      description: Needs no quorum. A server that is not part of a cluster answers 404.
      responses:
        <<: *ofAny
        "200": &clusterStatus
          description: What this node finds by asking the others.
          content:
            application/json:
              schema:
                type: object
                required: [node, format, nodes, catalog, heaps, problem]
                properties:
                  node: {type: string, description: The node that answers.}
                  format: {type: [integer, "null"], description: The newest stored format that every node reads; null until the cluster has formed.}
                  problem: {type: [string, "null"], description: "Why this node knows of no cluster, or has no part in it."}
                  nodes:
                    type: array
                    items:
                      type: object
                      required: [name, address, up, draining]
                      properties: {name: {type: string}, address: {type: string}, up: {type: boolean}, draining: {type: boolean}}
                  heaps:
                    type: array
                    items: &group
                      type: object
                      required: [name, leader, term, served, problem, replicas]
                      properties:
                        name: {type: string}
                        leader: {type: [string, "null"]}
                        term: {type: integer}
                        served: {type: boolean}
                        problem: {type: [string, "null"], description: Why it is not served.}
                        replicas:
                          type: array
                          items:
                            type: object
                            required: [node, role, appliedIndex, lagEntries, leaving, problem]
                            properties:
                              node: {type: string}
                              role: {type: string, enum: [leader, follower, joining, down]}
                              appliedIndex: {type: [integer, "null"]}
                              lagEntries: {type: [integer, "null"], description: Committed log entries that it has yet to apply.}
                              leaving: {type: boolean, description: Whether it is being moved away from its node.}
                              problem: {type: [string, "null"], description: "Why it is down though its node is up, or why it cannot catch up."}
                  catalog: {<<: *group, type: [object, "null"], description: The group that keeps the list of heaps; null until the cluster has formed.}

  /v1/cluster/moves:
    post:
      tags: [cluster]
      operationId: moveReplica
      summary: Begin to move a replica from one node to another
      description: Needs admin access to every heap, and may be repeated. The move is done once the heap's replicas no longer list `from`.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [heap, from, to]
              additionalProperties: false
              properties:
                heap: {type: string, description: "A heap's name, or `_catalog`."}
                from: {type: string}
                to: {type: string}
      responses:
        <<: [*ofBody, *ofState]
        "202": *clusterStatus

  /v1/cluster/nodes/{node}/drain:
    parameters:
      - &node {name: node, in: path, required: true, schema: {type: string, pattern: "^[a-z0-9][a-z0-9.-]{0,62}$"}}
    put:
      tags: [cluster]
      operationId: drainNode
      summary: Begin to move all of a node's replicas to other nodes, and give it no new ones
      description: Needs admin access to every heap, and may be repeated. The node may be down.
      responses:
        <<: [*ofBody, *ofState]
        "202": *clusterStatus
    delete:
      tags: [cluster]
      operationId: endDraining
      summary: Let a node be given replicas again
      description: Needs admin access to every heap. Replicas that have left stay where they are.
      responses:
        <<: *ofWrite
        "200": *clusterStatus

  /v1/cluster/nodes/{node}:
    parameters:
      - *node
    delete:
      tags: [cluster]
      operationId: removeNode
      summary: Take a node that has no replicas out of the cluster
      description: Needs admin access to every heap, and may be repeated. The node can come back only with an empty data folder.
      responses:
        <<: [*ofWrite, *ofState]
        "204": {description: The node is removed.}
