package dev.berth.bench

import java.net.InetAddress
import java.net.ServerSocket
import java.net.Socket
import java.util.concurrent.LinkedBlockingQueue
import kotlin.concurrent.thread
import kotlin.time.TimeSource

private const val END_OF_HEAD = "\r\n\r\n"

/** Holds one request on each connection until it is told to answer, which nginx cannot do. */
internal class SlowServer(body: ByteArray) : AutoCloseable {
    private val response =
        "HTTP/1.1 200 OK\r\nConnection: close\r\nContent-Length: ${body.size}$END_OF_HEAD".toByteArray() + body
    private val listener = ServerSocket(0, MANY_CALLS, InetAddress.getByName(LOOPBACK))
    private val silent = LinkedBlockingQueue<Socket>()
    private val held = mutableListOf<Socket>()
    private val acceptor = thread(isDaemon = true) { runCatching { while (true) silent.put(listener.accept()) } }

    val port = listener.localPort
    val connections: Int get() = held.size + silent.size

    /** Returns once [count] connections have each brought a request. */
    fun awaitRequests(count: Int) {
        val deadline = TimeSource.Monotonic.markNow() + PATIENCE
        while (held.size < count) {
            check(deadline.hasNotPassedNow()) { "sent ${held.size} of $count requests on $connections connections" }
            Thread.sleep(10)
            // A pool may open a connection before it has a call for it.
            val ready = silent.filterTo(mutableSetOf()) { it.getInputStream().available() > 0 }
            silent.removeAll(ready)
            held += ready
            ready.forEach(::readHead)
        }
    }

    fun answerAll() {
        held.forEach { socket -> socket.use { it.getOutputStream().write(response) } }
        held.clear()
    }

    override fun close() {
        listener.close()
        acceptor.join()
        (held + silent).forEach { it.close() }
    }

    private fun readHead(socket: Socket) {
        socket.soTimeout = PATIENCE.inWholeMilliseconds.toInt()
        val head = socket.getInputStream().bufferedReader().lineSequence().takeWhile { it.isNotEmpty() }.toList()
        check(head.firstOrNull() == "GET /body HTTP/1.1") { "sent the request line ${head.firstOrNull()}" }
    }
}
