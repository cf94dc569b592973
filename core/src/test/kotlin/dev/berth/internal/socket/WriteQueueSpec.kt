package dev.berth.internal.socket

import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import kotlinx.coroutines.CompletableDeferred
import java.io.IOException
import java.nio.ByteBuffer

class WriteQueueSpec :
    FunSpec({
        test("whatever a write throws is reported, so that no call waits for it") {
            val failing = object : Transport {
                override fun read(into: ByteBuffer) = 0

                override fun whenReadable(listener: Runnable) = Unit

                override suspend fun write(from: ByteBuffer) = throw NoClassDefFoundError("mine")

                override fun close() = Unit
            }
            val reported = CompletableDeferred<IOException?>()
            WriteQueue(failing, this, reported::complete).apply { put(ByteArray(1)) }.flush()
            reported.await()?.cause?.message shouldBe "mine"
        }
    })
