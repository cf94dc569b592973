package dev.berth.futures;

import java.io.IOException;
import java.net.InetAddress;
import java.util.List;

/** Finds the addresses of a host, on threads kept for lookups, so it may block. IP literals never reach it. */
@FunctionalInterface
public interface BlockingDns {
    /** The addresses of {@code host}, best first. It is interrupted once no call waits for the answer. */
    List<InetAddress> resolve(String host) throws IOException;
}
