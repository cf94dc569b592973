package dev.berth.transport

import java.net.InetAddress

/** Finds the addresses of a host. It runs on threads of its own, so it may block. IP literals never reach it. */
public fun interface Dns {
    /** The addresses of [host], best first. Throwing, or finding none, fails the call as an unknown host. */
    public suspend fun resolve(host: String): List<InetAddress>
}

internal object SystemDns : Dns {
    override suspend fun resolve(host: String): List<InetAddress> = InetAddress.getAllByName(host).asList()
}
