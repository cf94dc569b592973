package dev.berth.transport

import dev.berth.message.moveTo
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
private fun secured(arrived: ByteArray, engine: ScriptedEngine): TlsConduit {
    val lower = object : Conduit {
        private val unread = ByteBuffer.wrap(arrived)

        override fun read(into: ByteBuffer) = minOf(unread.remaining(), into.remaining()).also { unread.moveTo(into) }

        override fun whenReadable(listener: Runnable) = listener.run()

        override suspend fun write(from: ByteBuffer) = error("Nothing was sealed")

        override fun close() = Unit
    }
    return TlsConduit(lower, engine, CoroutineScope(SupervisorJob() + CoroutineExceptionHandler { _, _ -> }))
}

class TlsConduitSpec :
    FunSpec({
        test("a failure under the writer is no orderly end to the reader") {
            val engine = ScriptedEngine({ throw SSLException("mine") }) { _, _ -> Status.CLOSED }
            val conduit = secured(ByteArray(1), engine)
            shouldThrow<SSLException> { conduit.write(ByteBuffer.allocate(1)) }
            shouldThrow<SSLException> { conduit.read(ByteBuffer.allocate(1)) }.message shouldBe "mine"
        }

        test("a record of twice the standard's size is read whole") {
            val record = ByteArray(32 shl 10) { it.toByte() }
            val engine = ScriptedEngine { from, into ->
                if (into.remaining() < from.remaining()) Status.BUFFER_OVERFLOW else Status.OK.also { into.put(from) }
            }
            val conduit = secured(record, engine)
            val pieces = List(2) { ByteBuffer.allocate(20 shl 10).also(conduit::read) }
            pieces.flatMap { it.array().take(it.position()) } shouldBe record.toList()
        }

        test("a record that fits no buffer fails the read") {
            val conduit = secured(ByteArray(1), ScriptedEngine { _, _ -> Status.BUFFER_OVERFLOW })
            shouldThrow<SSLException> { conduit.read(ByteBuffer.allocate(20 shl 10)) }.message shouldContain "larger"
        }

        test("an engine that makes no progress is not asked in a loop") {
            val conduit = secured(ByteArray(1), ScriptedEngine({ Status.OK }) { _, _ -> Status.OK })
            conduit.read(ByteBuffer.allocate(1)) shouldBe 0
            shouldThrow<SSLException> { conduit.write(ByteBuffer.allocate(1)) }.message shouldContain "no more data"
        }
    })
