/** The service and the store beside Redis, etcd and Jackson. Every server is a real process on the loopback address. */
package dev.rootset.bench.service;
