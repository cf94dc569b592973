package dev.berth.internal.dns

import dev.berth.internal.time.Clock
import dev.berth.internal.time.ExpiringMap
import java.net.InetAddress
import java.net.InetSocketAddress
import java.util.concurrent.atomic.AtomicInteger
import kotlin.random.Random
import kotlin.time.Duration.Companion.hours
import kotlin.time.Duration.Companion.seconds

/** Gives each new connection to a host the next of its addresses, and puts those that have just failed last. */
internal class AddressRotation(clock: Clock) {
    private val turns = ExpiringMap<String, AtomicInteger>(maxSize = 512, lifetime = 1.hours, clock)
    private val failed = ExpiringMap<InetSocketAddress, Unit>(maxSize = 1024, lifetime = 30.seconds, clock)

    fun order(host: String, port: Int, addresses: List<InetAddress>): List<InetAddress> {
        // Sorted, since a resolver may rotate its answers too, and the two rotations could cancel out.
        val (sound, doubtful) = addresses.distinct().sortedBy { it.hostAddress }
            .partition { failed[InetSocketAddress(it, port)] == null }
        val turn = counterOf(host).getAndIncrement()
        return sound.rotated(turn) + doubtful.rotated(turn)
    }

    fun passOver(address: InetSocketAddress) {
        failed[address] = Unit
    }

    /** It starts anywhere, so that many clients with one connection each do not all take the same address. */
    @Synchronized
    private fun counterOf(host: String) = turns[host] ?: AtomicInteger(Random.nextInt()).also { turns[host] = it }

    private fun <T> List<T>.rotated(turn: Int) = List(size) { this[(turn.mod(size) + it) % size] }
}
