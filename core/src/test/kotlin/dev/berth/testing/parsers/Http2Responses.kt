package dev.berth.testing.parsers

import dev.berth.internal.connection.StreamObserver
import dev.berth.internal.http.Fault
import dev.berth.internal.http.RequestHead
import dev.berth.internal.http2.Http2Reader
import dev.berth.internal.http2.Http2Session
import dev.berth.internal.http2.Http2Stream
import dev.berth.internal.http2.lost
import dev.berth.internal.settings.CallOptions
import dev.berth.internal.socket.Transport
import dev.berth.internal.time.Clock
import dev.berth.internal.time.SystemClock
import dev.berth.message.HttpVersion
import dev.berth.message.NO_HEADERS
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.runBlocking
import java.nio.ByteBuffer

/** What three requests, on the streams 1, 3 and 5, get from a server that sends [pieces] and then hangs up. */
internal fun readHttp2Responses(pieces: Sequence<ByteBuffer>): Any = runBlocking {
    val session = Http2Session(Drain, CoroutineScope(Dispatchers.Unconfined), SystemClock)
    val streams = listOf("GET" to 0, "HEAD" to 0, "POST" to 10).map { (method, size) ->
        val head = RequestHead(method, false, "/", HttpVersion.HTTP_2, NO_HEADERS, size.toLong())
        Http2Stream(session, head, CallOptions.DEFAULT, NoObserver) { }.apply { writeHead(ByteArray(size)) }
    }
    val receiver = Http2Reader(session)
    for (input in pieces) session.locked { receiver.feed(input) }
    session.locked { session.failAll(lost("The input has ended")) }
    streams.map { responseOf(it) }
}

private suspend fun responseOf(stream: Http2Stream): List<Any> = buildList {
    try {
        do {
            val head = stream.readHead()
            add(head.status to head.headers)
        } while (head.status < 200)
        val block = ByteArray(1024)
        while (true) {
            val count = stream.readBody(block, 0, block.size)
            if (count < 0) break
            add(String(block, 0, count, Charsets.ISO_8859_1))
        }
        add(stream.trailers)
    } catch (fault: Fault) {
        add(fault.message)
    }
}

private object Drain : Transport {
    override fun read(into: ByteBuffer) = 0

    override fun whenReadable(listener: Runnable) = Unit

    override suspend fun write(from: ByteBuffer) {
        from.position(from.limit())
    }

    override fun close() = Unit
}

private object NoObserver : StreamObserver {
    override val lastProgress = 0L

    override fun committing() = Unit

    override fun following() = Unit

    override fun queued(progressAhead: Clock?) = Unit

    override fun sent(count: Int) = Unit

    override fun received(count: Int) = Unit
}
