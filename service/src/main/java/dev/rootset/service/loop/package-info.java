/** What HTTP and gRPC share on Netty: the event loops, the limit on connections, and how a request gets to run. */
@NullMarked
package dev.rootset.service.loop;

import org.jspecify.annotations.NullMarked;
