package dev.berth.internal.tls

import dev.berth.internal.bytes.moveTo
import dev.berth.internal.socket.Transport
import io.kotest.assertions.throwables.shouldThrow
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import io.kotest.matchers.string.shouldContain
import kotlinx.coroutines.CoroutineExceptionHandler
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.SupervisorJob
import java.nio.ByteBuffer
import javax.net.ssl.SSLEngineResult.Status
import javax.net.ssl.SSLException

/** TLS by [engine] over a conduit on which [arrived] is waiting. */
private fun secured(arrived: ByteArray, engine: ScriptedEngine): TlsTransport {
    val lower = object : Transport {
        private val unread = ByteBuffer.wrap(arrived)

        override fun read(into: ByteBuffer) = minOf(unread.remaining(), into.remaining()).also { unread.moveTo(into) }

        override fun whenReadable(listener: Runnable) = listener.run()

        override suspend fun write(from: ByteBuffer) = error("Nothing was sealed")

        override fun close() = Unit
    }
    return TlsTransport(lower, engine, CoroutineScope(SupervisorJob() + CoroutineExceptionHandler { _, _ -> }))
}

class TlsTransportSpec :
    FunSpec({
        test("a failure under the writer is no orderly end to the reader") {
            val engine = ScriptedEngine({ throw SSLException("mine") }) { _, _ -> Status.CLOSED }
            val transport = secured(ByteArray(1), engine)
            shouldThrow<SSLException> { transport.write(ByteBuffer.allocate(1)) }
            shouldThrow<SSLException> { transport.read(ByteBuffer.allocate(1)) }.message shouldBe "mine"
        }

        test("a record of twice the standard's size is read whole") {
            val record = ByteArray(32 shl 10) { it.toByte() }
            val engine = ScriptedEngine { from, into ->
                if (into.remaining() < from.remaining()) Status.BUFFER_OVERFLOW else Status.OK.also { into.put(from) }
            }
            val transport = secured(record, engine)
            val pieces = List(2) { ByteBuffer.allocate(20 shl 10).also(transport::read) }
            pieces.flatMap { it.array().take(it.position()) } shouldBe record.toList()
        }

        test("a record that fits no buffer fails the read") {
            val transport = secured(ByteArray(1), ScriptedEngine { _, _ -> Status.BUFFER_OVERFLOW })
            shouldThrow<SSLException> { transport.read(ByteBuffer.allocate(20 shl 10)) }.message shouldContain "larger"
        }

        test("an engine that makes no progress is not asked in a loop") {
            val transport = secured(ByteArray(1), ScriptedEngine({ Status.OK }) { _, _ -> Status.OK })
            transport.read(ByteBuffer.allocate(1)) shouldBe 0
            shouldThrow<SSLException> { transport.write(ByteBuffer.allocate(1)) }.message shouldContain "no more data"
        }
    })
