package dev.berth.soak

import dev.berth.testing.IPV4_LOOPBACK
import dev.berth.testing.awaitThat
import java.net.ServerSocket
import java.net.Socket
import java.util.concurrent.ConcurrentHashMap
import java.util.concurrent.Executors
import java.util.concurrent.locks.LockSupport
import kotlin.random.Random

/**
 * Passes loopback connections on to [target], and now and then, in either direction and at any byte, resets, truncates,
 * stalls or drips. Every stall ends, so a call with no timeout must end too.
 */
internal class FaultyRelay(private val target: Int, seed: Int, private val faults: Tally) : AutoCloseable {
    private val seeds = Random(seed)
    private val listener = ServerSocket(0, 1024, IPV4_LOOPBACK)
    private val threads = Executors.newCachedThreadPool { Thread(it, "relay").apply { isDaemon = true } }
    private val pairs = ConcurrentHashMap.newKeySet<RelayedPair>()

    val port: Int = listener.localPort

    init {
        threads.execute { while (true) RelayedPair(acceptOrNull() ?: break).start() }
    }

    suspend fun awaitAllClosed() = awaitThat("the client has closed its connections") { pairs.isEmpty() }

    override fun close() {
        listener.close()
        pairs.forEach(RelayedPair::close)
        threads.shutdown()
    }

    private fun acceptOrNull(): Socket? = runCatching(listener::accept).getOrElse { failure ->
        if (listener.isClosed) null else throw failure
    }

    private inner class RelayedPair(private val client: Socket) {
        private val server = Socket(IPV4_LOOPBACK, target)

        fun start() {
            pairs += this
            // Before either pump runs, since its first fault may close both sockets.
            client.tcpNoDelay = true
            server.tcpNoDelay = true
            for ((from, to) in listOf(client to server, server to client)) {
                val random = Random(seeds.nextLong())
                threads.execute { runCatching { pump(from, to, random) }.onFailure { close() } }
            }
        }

        /** The client's side first, so that it never hears what the server says to half a request. */
        fun close() {
            client.close()
            server.close()
            pairs -= this
        }

        private fun pump(from: Socket, to: Socket, random: Random) {
            val block = ByteArray(32 shl 10)
            var blocks = 0
            while (true) {
                val count = from.getInputStream().read(block)
                if (count < 0) return if (from === client) close() else client.shutdownOutput()
                // Handshakes are a small share of the bytes, and would hardly be hit otherwise.
                val isHit = random.nextInt(if (blocks++ < 2) 50 else 250) == 0
                val spared = if (blocks == 1 && block.decodeToString(0, 3) == "PRI") HTTP_2_OPENING else 0
                val sound = if (isHit && count > spared) random.nextInt(spared, count) else count
                to.getOutputStream().write(block, 0, sound)
                if (sound < count) misbehave(block.copyOfRange(sound, count), to, random)
            }
        }

        private fun misbehave(rest: ByteArray, to: Socket, random: Random) {
            val fault = KINDS.random(random)
            faults.count("$fault ${if (to === client) "down" else "up"}")
            when (fault) {
                "reset" -> reset()
                "truncate" -> close()
                "drip" -> drip(rest, to, random)
                else -> stall(rest, to, random)
            }
        }

        private fun reset() {
            client.setSoLinger(true, 0)
            close()
        }

        private fun stall(rest: ByteArray, to: Socket, random: Random) {
            Thread.sleep(random.nextLong(1, 150))
            if (random.nextInt(4) == 0) reset() else to.getOutputStream().write(rest)
        }

        private fun drip(rest: ByteArray, to: Socket, random: Random) {
            val dripped = minOf(rest.size, random.nextInt(1, 64))
            for (at in 0 until dripped) {
                LockSupport.parkNanos(100_000)
                to.getOutputStream().write(rest, at, 1)
            }
            to.getOutputStream().write(rest, dripped, rest.size - dripped)
        }
    }

    companion object {
        /** The client's preface and SETTINGS, rounded up. Jetty may never answer if that frame arrives in pieces. */
        private const val HTTP_2_OPENING = 64

        val KINDS = listOf("reset", "truncate", "stall", "drip")
    }
}
