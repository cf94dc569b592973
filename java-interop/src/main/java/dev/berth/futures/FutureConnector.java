package dev.berth.futures;

import dev.berth.transport.Endpoint;
import java.io.IOException;
import java.util.concurrent.CompletionStage;

/** Opens connections in place of DNS and sockets. Proxy handshakes and TLS run over what it gives. */
@FunctionalInterface
public interface FutureConnector {
    /**
     * A stream to {@code endpoint}, which the client then owns. It runs on the executor under {@code connectTimeout},
     * and may block. If the call ends first, it is interrupted, and a stream that it still gives is closed.
     */
    CompletionStage<? extends FutureByteStream> connect(Endpoint endpoint) throws IOException;

    /** If true, its streams take the HTTP messages themselves: it is asked for the origin, and nothing runs between. */
    default boolean isEndToEnd() {
        return false;
    }
}
