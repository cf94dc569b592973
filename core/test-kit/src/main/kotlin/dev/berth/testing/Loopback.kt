@file:JvmName("Loopback")

package dev.berth.testing

import java.io.IOException
import java.net.InetAddress
import java.net.ServerSocket

/** How long any wait of the test kit lasts before it fails the test. */
const val PATIENCE_MILLIS: Long = 20_000

/** The address 127.0.0.1. */
@JvmField
val IPV4_LOOPBACK: InetAddress = InetAddress.getByName("127.0.0.1")

/** The address ::1. */
@JvmField
val IPV6_LOOPBACK: InetAddress = InetAddress.getByName("::1")

/** Whether a server can listen on ::1, which some containers do not allow. */
fun hasIpv6Loopback(): Boolean = try {
    ServerSocket(0, 1, IPV6_LOOPBACK).close()
    true
} catch (_: IOException) {
    false
}

/** [count] different ports on 127.0.0.1 that were free a moment ago. */
fun freePorts(count: Int): List<Int> =
    List(count) { ServerSocket(0, 1, IPV4_LOOPBACK) }.map { socket -> socket.use { it.localPort } }
