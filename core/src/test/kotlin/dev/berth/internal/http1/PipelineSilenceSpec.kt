package dev.berth.internal.http1

import dev.berth.internal.bytes.moveTo
import dev.berth.internal.connection.StreamObserver
import dev.berth.internal.http.RequestHead
import dev.berth.internal.settings.CallOptions
import dev.berth.internal.socket.Transport
import dev.berth.internal.time.Clock
import dev.berth.message.ConnectionInfo
import dev.berth.message.HttpVersion
import dev.berth.message.NO_HEADERS
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import kotlinx.coroutines.CoroutineStart
import kotlinx.coroutines.launch
import java.nio.ByteBuffer

/** Has one empty answer ready for each read. */
private class AnsweringConduit : Transport {
    override fun read(into: ByteBuffer) = ByteBuffer.wrap("HTTP/1.1 204 \r\n\r\n".toByteArray()).moveTo(into)

    override fun whenReadable(listener: Runnable) = listener.run()

    override suspend fun write(from: ByteBuffer) = Unit

    override fun close() = Unit
}

private class StillMeter(override val lastProgress: Long) : StreamObserver {
    var progressAhead: Clock? = null

    override fun queued(progressAhead: Clock?) {
        this.progressAhead = progressAhead
    }

    override fun committing() = Unit

    override fun following() = Unit

    override fun sent(count: Int) = Unit

    override fun received(count: Int) = Unit
}

class PipelineSilenceSpec :
    FunSpec({
        test("the end of a long answer does not turn the wait behind it into silence") {
            val pipeline = Pipeline(Http1Connection(AnsweringConduit(), ConnectionInfo(1, null, null, null)), 3, this)
            val head = RequestHead("GET", false, "/", HttpVersion.HTTP_1_1, NO_HEADERS, 0)
            val meters = listOf(StillMeter(900), StillMeter(1), StillMeter(2))
            val (first, _, last) = meters.map { observer ->
                pipeline.openStream(head, CallOptions.DEFAULT, observer, verify = false).apply {
                    writeHead(ByteArray(0))
                }
            }
            val waiting = launch(start = CoroutineStart.UNDISPATCHED) { last.readHead() }
            first.readHead()
            first.finish()
            meters.last().progressAhead?.now() shouldBe 900
            waiting.cancel()
        }
    })
