package dev.berth.futures;

import java.io.IOException;
import java.io.OutputStream;

/** Produces a request body. It runs on the client's executor, may block, and is interrupted if the call ends first. */
@FunctionalInterface
public interface BlockingBodyWriter {
    /**
     * Writes the whole body; returning ends it. Small writes are buffered until a flush, and a write blocks while the
     * server is behind. Closing {@code output} is optional and never touches the connection.
     */
    void writeTo(OutputStream output) throws IOException;
}
