package dev.berth.okhttp

import dev.berth.testing.JettyRoutes
import dev.berth.testing.ScriptedServer
import dev.berth.testing.awaitThat
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.collections.shouldHaveSize
import io.kotest.matchers.shouldBe
import io.kotest.matchers.string.shouldNotContain
import okhttp3.Response
import java.util.concurrent.CopyOnWriteArrayList
import java.util.logging.Level
import java.util.logging.LogRecord
import java.util.logging.Logger

class LeakSpec :
    FunSpec({
        for (size in listOf(2, 1 shl 20)) {
            onBoth("unclosed responses of $size bytes hold up no call, and stay readable", {}, { slotsPerHost = 1 }) {
                val content = JettyRoutes.content(size)
                ScriptedServer.answering { respond(200, content) }.use { server ->
                    val url = server.url()
                    val unread = listOf(execute(url), call(url).enqueued().outcome())
                    val begun = listOf(execute(url).begin(), call(url).enqueued { it.begin() }.outcome())
                    text(url).length shouldBe size
                    unread.map { it.body.bytes().size } shouldBe List(2) { size }
                    begun.map { it.body.source().readByteArray().size } shouldBe List(2) { size - 1 }
                }
            }
        }

        onBerth("a leak is reported once and without secrets, and no other response is") {
            val records = CopyOnWriteArrayList<LogRecord>()
            val logger = Logger.getLogger(BerthCallFactory::class.java.name)
            logger.setFilter { false.apply { records += it } }
            try {
                ScriptedServer.answering { send(HALF_A_BODY) }.use { server ->
                    fun warnings() = records.filter { ":${server.port}/" in it.message }
                    leak(server.url("/secret?secret").replace("//", "//secret:secret@"))
                    awaitThat("the leak is reported") {
                        execute(server.url("/closed")).close()
                        call(server.url("/cancelled")).apply { execute() }.cancel()
                        System.gc()
                        warnings().isNotEmpty()
                    }
                    server.awaitAllClosed()
                    execute(server.url()).close()
                    warnings() shouldHaveSize 1
                    warnings().single().level shouldBe Level.WARNING
                    warnings().single().message shouldNotContain "secret"
                }
            } finally {
                logger.filter = null
            }
        }
    })

private fun Response.begin() = apply { body.source().skip(1) }

private fun Subject.leak(url: String) {
    execute(url) { post(body { writeUtf8("streamed") }) }.code shouldBe 200
}
