package dev.berth.internal.tls

import dev.berth.outputInOwnJvm
import dev.berth.testing.ScriptedServer
import dev.berth.testing.ServerTls
import dev.berth.testing.serving
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.string.shouldContain
import kotlinx.coroutines.runBlocking
import kotlin.time.Duration.Companion.minutes

object TlsUpload {
    @JvmStatic
    fun main(args: Array<String>) = runBlocking {
        val size = args.single().toInt()
        ScriptedServer.answering(ServerTls()) { respond(200, "got ${it.body.size}") }.serving { client ->
            println(client.put(url()) { body(ByteArray(size)) }.text())
        }
    }
}

class LargeRecordsSpec :
    FunSpec({
        test("an upload works when the engine wants room for records of twice the size") {
            val flags = listOf("-Djsse.SSLEngine.acceptLargeFragments=true")
            outputInOwnJvm(TlsUpload::class, flags, 1.minutes, "200000") shouldContain "got 200000"
        }
    })
