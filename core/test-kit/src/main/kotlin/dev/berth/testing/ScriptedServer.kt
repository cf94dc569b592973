package dev.berth.testing

import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.flow.MutableStateFlow
import kotlinx.coroutines.flow.first
import kotlinx.coroutines.flow.update
import kotlinx.coroutines.runBlocking
import kotlinx.coroutines.withContext
import kotlinx.coroutines.withTimeoutOrNull
import java.io.IOException
import java.net.Inet6Address
import java.net.InetAddress
import java.net.ServerSocket
import java.net.Socket
import java.util.concurrent.ConcurrentHashMap
import java.util.concurrent.ConcurrentLinkedQueue
import kotlin.concurrent.thread

/**
 * A loopback server that plays [script] on each connection, in a thread of its own, and then closes that connection.
 *
 * An [IOException] ends a script quietly, since clients do hang up. Any other failure is thrown by [close].
 * The waits suspend in Kotlin, so that calls launched by the test keep running; in Java they block.
 */
class ScriptedServer @JvmOverloads constructor(
    private val tls: ServerTls? = null,
    address: InetAddress = IPV4_LOOPBACK,
    private val script: Script,
) : AutoCloseable {
    /** What the server does with one connection. */
    fun interface Script {
        @Throws(Exception::class)
        fun Peer.play()
    }

    /** What the server does with one request. */
    fun interface Answer {
        @Throws(Exception::class)
        fun Peer.answer(request: ReceivedRequest)
    }

    private data class Counts(val accepted: Int = 0, val open: Int = 0, val requests: Int = 0)

    private val listener = ServerSocket(0, 1024, address)
    private val counts = MutableStateFlow(Counts())
    private val received = ConcurrentLinkedQueue<ReceivedRequest>()
    private val failures = ConcurrentLinkedQueue<Throwable>()
    private val players = ConcurrentHashMap<Socket, Thread>()

    val port: Int = listener.localPort

    /** The address as a URL writes it. */
    val host: String = if (address is Inet6Address) "[::1]" else address.hostAddress

    private val acceptor = thread(isDaemon = true, name = "scripted-$port") { acceptUntilClosed() }

    /** The requests so far, in order of arrival. */
    val requests: List<ReceivedRequest> get() = received.toList()

    /** How many connections there have been. */
    val accepted: Int get() = counts.value.accepted

    /** How many connections are still being played. A script notices a client's close only by reading or writing. */
    val open: Int get() = counts.value.open

    @JvmOverloads
    fun url(path: String = "/", host: String = this.host): String =
        "${if (tls == null) "http" else "https"}://$host:$port$path"

    /** Waits for at least [count] requests, and returns all so far. */
    @JvmSynthetic
    suspend fun awaitRequests(count: Int): List<ReceivedRequest> {
        await("$count requests") { it.requests >= count }
        return requests
    }

    /** Waits until there have been at least [count] connections. */
    @JvmSynthetic
    suspend fun awaitAccepted(count: Int): Unit = await("$count connections") { it.accepted >= count }

    /** Waits until exactly [count] connections are [open]. */
    @JvmSynthetic
    suspend fun awaitOpen(count: Int): Unit = await("$count open connections") { it.open == count }

    /** Waits until no connection is [open]. */
    @JvmSynthetic
    suspend fun awaitAllClosed(): Unit = awaitOpen(0)

    @JvmName("awaitRequests")
    fun awaitRequestsBlocking(count: Int): List<ReceivedRequest> = runBlocking { awaitRequests(count) }

    @JvmName("awaitAccepted")
    fun awaitAcceptedBlocking(count: Int): Unit = runBlocking { awaitAccepted(count) }

    @JvmName("awaitOpen")
    fun awaitOpenBlocking(count: Int): Unit = runBlocking { awaitOpen(count) }

    @JvmName("awaitAllClosed")
    fun awaitAllClosedBlocking(): Unit = awaitOpenBlocking(0)

    /** Ends every connection and script, then throws the first failure of a script, if there was one. */
    override fun close() {
        listener.close()
        acceptor.join(PATIENCE_MILLIS)
        players.forEach { (socket, player) ->
            socket.close()
            player.interrupt()
        }
        for (player in players.values) {
            player.join(PATIENCE_MILLIS)
            check(!player.isAlive) { "The script in ${player.name} did not end" }
        }
        failures.poll()?.let { first ->
            generateSequence(failures::poll).forEach(first::addSuppressed)
            throw first
        }
    }

    private suspend fun await(what: String, reached: (Counts) -> Boolean) {
        // The real clock, even when the test runs in virtual time.
        withContext(Dispatchers.Default) { withTimeoutOrNull(PATIENCE_MILLIS) { counts.first(reached) } }
            ?: throw AssertionError("Waited in vain for $what; the server has ${counts.value}", failures.peek())
    }

    private fun acceptUntilClosed() {
        while (true) {
            val socket = try {
                listener.accept()
            } catch (failure: IOException) {
                if (!listener.isClosed) failures += failure
                return
            }
            val index = accepted
            val player = thread(start = false, isDaemon = true, name = "scripted-$port-$index") { play(index, socket) }
            players[socket] = player
            counts.update { it.copy(accepted = it.accepted + 1, open = it.open + 1) }
            player.start()
        }
    }

    private fun play(index: Int, socket: Socket) {
        runCatching { socket.use { Peer(index, socket, tls, ::record).use { with(script) { it.play() } } } }
            .onFailure { if (it !is IOException && it !is InterruptedException) failures += it }
        counts.update { it.copy(open = it.open - 1) }
        players -= socket
    }

    private fun record(request: ReceivedRequest) {
        received += request
        counts.update { it.copy(requests = it.requests + 1) }
    }

    companion object {
        /** A server that reads each request whole, gives it to [answer], and keeps the connection alive. */
        @JvmStatic
        @JvmOverloads
        fun answering(tls: ServerTls? = null, address: InetAddress = IPV4_LOOPBACK, answer: Answer): ScriptedServer =
            ScriptedServer(tls, address) { serve(answer) }
    }
}
