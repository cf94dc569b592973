package dev.berth.soak

import dev.berth.testing.JettyServer
import dev.berth.testing.ServerTls
import dev.berth.testing.TestCa
import org.eclipse.jetty.io.Content
import org.eclipse.jetty.server.Request
import org.eclipse.jetty.server.Response
import org.eclipse.jetty.util.Callback
import java.nio.ByteBuffer
import java.util.concurrent.CompletableFuture
import java.util.concurrent.ConcurrentHashMap
import java.util.concurrent.ConcurrentLinkedQueue
import java.util.concurrent.atomic.AtomicIntegerArray

/** A Jetty that answers `/number` as that call's [Plan] says, and notes what arrives. */
internal class SoakServer(private val seed: Int, calls: Int) : AutoCloseable {
    private val arrivals = AtomicIntegerArray(calls)
    private val ignored = ConcurrentHashMap<Int, CompletableFuture<Unit>>()
    private val tls = ServerTls(TestCa.DEFAULT.issue("127.0.0.1", "*.$DOMAIN"), alpn = listOf("h2", "http/1.1"))
    private val jetty = JettyServer(tls) { request, response, callback ->
        serve(request, response, callback)
        true
    }

    /** The uploads that had wrong bytes. */
    val garbled = ConcurrentLinkedQueue<String>()

    /** The uploads that had the right bytes, but not all. */
    val short = ConcurrentLinkedQueue<String>()

    fun portFor(way: Way): Int = if (way.isSecure) jetty.tlsPort else jetty.port

    fun arrivalsOf(number: Int): Int = arrivals[number]

    /** Holds back the answer to call [number] while [call] runs. */
    suspend fun <T> ignoring(number: Int, call: suspend () -> T): T {
        ignored[number] = CompletableFuture()
        try {
            return call()
        } finally {
            ignored.remove(number)?.complete(Unit)
        }
    }

    override fun close() = jetty.close()

    private fun serve(request: Request, response: Response, callback: Callback) {
        val plan = Plan(seed, request.httpURI.path.drop(1).toInt())
        arrivals.incrementAndGet(plan.number)
        if (request.method == "POST") {
            val upload = runCatching { Content.Source.asInputStream(request).readAllBytes() }
                .getOrElse { return callback.failed(Request.Handler.AbortException(it)) }
            if (!upload.contentEquals(plan.upload())) {
                noteWrong(upload, plan)
                return Response.writeError(request, response, callback, 400)
            }
        }
        ignored[plan.number]?.thenRun { answer(plan, response, callback) } ?: answer(plan, response, callback)
    }

    /**
     * Jetty may take a lost connection for the end of a body: between the CR and LF after a chunk, and when it drops
     * the unread data of an HTTP/2 stream but keeps its end. So an upload that is merely short counts against the
     * client only if the connection lives to carry the 400.
     */
    private fun noteWrong(upload: ByteArray, plan: Plan) {
        val planned = plan.upload()
        val isShort = upload.size < planned.size && upload.contentEquals(planned.copyOf(upload.size))
        val kind = if (isShort) short else garbled
        kind.add("$plan: ${upload.size} of ${planned.size} bytes")
    }

    private fun answer(plan: Plan, response: Response, callback: Callback) {
        val body = plan.answer()
        response.headers.put(NUMBER_HEADER, "${plan.number}")
        if (plan.closesConnection) response.headers.put("Connection", "close")
        if (!plan.isChunked) return response.write(true, ByteBuffer.wrap(body), callback)
        val half = body.size / 2
        val rest = Runnable { response.write(true, ByteBuffer.wrap(body, half, body.size - half), callback) }
        response.write(false, ByteBuffer.wrap(body, 0, half), Callback.from(rest, callback::failed))
    }

    companion object {
        const val NUMBER_HEADER = "Call-Number"

        /** The certificate covers every name directly below this. */
        const val DOMAIN = "soak.test"
    }
}
