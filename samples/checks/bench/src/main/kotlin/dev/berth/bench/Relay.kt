package dev.berth.bench

import java.net.InetAddress
import java.net.ServerSocket
import java.net.Socket
import java.util.concurrent.ConcurrentLinkedQueue
import java.util.concurrent.LinkedBlockingQueue
import java.util.concurrent.locks.LockSupport
import kotlin.concurrent.thread
import kotlin.time.Duration.Companion.milliseconds

private val ONE_WAY_DELAY = 50.milliseconds
private const val BLOCK_SIZE = 256 shl 10

/** Stands between a client and the loopback port [target], and delays every byte. It does not limit the rate. */
internal class Relay(private val target: Int) : AutoCloseable {
    private val listener = ServerSocket(0, 1024, InetAddress.getByName(LOOPBACK))
    private val links = ConcurrentLinkedQueue<Link>()

    val port = listener.localPort

    init {
        background { while (true) links += Link(listener.accept(), Socket(LOOPBACK, target)) }
    }

    /** From now on the open connections lose every byte without a sign, as a NAT does that has forgotten them. */
    fun silence() = links.forEach { it.isSilent = true }

    override fun close() {
        listener.close()
        links.forEach(Link::close)
    }

    private class Block(val bytes: ByteArray?, val dueAt: Long = System.nanoTime() + ONE_WAY_DELAY.inWholeNanoseconds)

    private class Link(private val client: Socket, private val server: Socket) {
        @Volatile
        var isSilent = false

        init {
            carry(client, server)
            carry(server, client)
        }

        fun close() = listOf(client, server).forEach(Socket::close)

        private fun carry(from: Socket, to: Socket) {
            val underWay = LinkedBlockingQueue<Block>()
            to.tcpNoDelay = true
            background {
                val buffer = ByteArray(BLOCK_SIZE)
                try {
                    generateSequence { from.getInputStream().read(buffer).takeIf { it > 0 } }
                        .forEach { count -> underWay += Block(buffer.copyOf(count)) }
                } finally {
                    underWay += Block(null)
                }
            }
            background {
                try {
                    while (true) deliver(underWay.take(), to) ?: break
                } finally {
                    if (!isSilent) close()
                }
            }
        }

        /** Null at the end of the stream. */
        private fun deliver(block: Block, to: Socket): Unit? {
            while (block.dueAt - System.nanoTime() > 0) LockSupport.parkNanos(block.dueAt - System.nanoTime())
            return block.bytes?.let { if (!isSilent) to.getOutputStream().write(it) }
        }
    }
}

/** Closing a socket is how such work is ended, so its failure is no news. */
private fun background(work: () -> Unit) {
    thread(isDaemon = true) { runCatching(work) }
}
