package dev.berth.cli

import dev.berth.testing.ScriptedServer
import io.kotest.core.spec.style.FunSpec
import io.kotest.engine.spec.tempdir
import io.kotest.matchers.shouldBe
import io.kotest.matchers.string.shouldContain
import kotlin.io.path.listDirectoryEntries
import kotlin.io.path.readText
import kotlin.io.path.writeText

class RetrySpec :
    FunSpec({
        val twice = arrayOf("--retry", "2", "--retry-delay", "0.001")

        test("a passing status is retried, and only the last body is shown") {
            ScriptedServer.answering { respond(503, "busy") }.use { server ->
                val outcome = berth(*twice, server.url())
                Triple(outcome.code, outcome.stdout, server.requests.size) shouldBe Triple(0, "busy", 3)
                outcome.stderr shouldContain "berth: The server answered 503; retry 2 of 2 in 1ms\n"
                berth("-sSf", *twice, server.url()).shouldFailWith(22)
            }
        }

        test("a POST, a lasting status and a wait of hours are not retried") {
            ScriptedServer.answering {
                respond(if (it.target == "/gone") 404 else 503, "no", "Retry-After: ${it.target.drop(1)}")
            }.use { server ->
                berth(*twice, "-dx", server.url()) shouldPrint "no"
                berth(*twice, "-LXPOST", server.url()) shouldPrint "no"
                berth(*twice, server.url("/gone"), server.url("/9000")) shouldPrint "nono"
                server.requests.size shouldBe 4
            }
        }

        test("each attempt has its own --max-time, and a file starts over") {
            val file = tempdir().toPath().resolve("out")
            ScriptedServer.answering {
                if (index > 0) respond(200, "whole") else respond(200, "part", "Content-Length: 9")
            }.use { berth("-sS", "-m1", *twice, "-o", file, it.url()) shouldPrint "" }
            file.readText() shouldBe "whole"
        }

        test("-C - resumes with --retry, and in a later run") {
            val folder = tempdir().toPath()
            val file = folder.resolve("out").apply { writeText("old") }
            twoBytesAtATime("abcdefgh").use { server ->
                val first = berth("-C-", "-o", file, server.url())
                first.code shouldBe 18
                first.stderr shouldContain "is not continued"
                file.readText() shouldBe "old"
                berth("-sSC-", *twice, "-o", file, server.url()) shouldPrint ""
                server.requests.map { it.header("Range") } shouldBe listOf(null, "bytes=2-", "bytes=4-", "bytes=6-")
            }
            file.readText() shouldBe "abcdefgh"
            folder.listDirectoryEntries() shouldBe listOf(file)
        }

        test("-C refuses what it cannot honour") {
            val folder = tempdir().toPath()
            targetEcho().use { server ->
                for (option in listOf("-C5", "-i", "-I", "-dx", "-T-", "-XPOST", "-o-", "-HRange: bytes=1-")) {
                    berth("-C-", option, "-o", folder.resolve("out"), server.url()).shouldFailWith(2)
                }
                berth("-C-", server.url()).shouldFailWith(2, "needs -o")
                berth("-C-", "-o", folder, server.url()).shouldFailWith(23, "regular file")
                berth("-C-", "-o", folder.resolve("out"), server.url("/404")).shouldFailWith(22)
                berth("-C-", "-o", folder.resolve("out"), server.url("/206")).shouldFailWith(33)
            }
            folder.listDirectoryEntries() shouldBe emptyList()
        }
    })

private fun twoBytesAtATime(body: String) = ScriptedServer {
    val from = readRequest()?.header("Range")?.filter(Char::isDigit)?.toInt() ?: 0
    val range = "Content-Range: bytes $from-${body.lastIndex}/${body.length}"
    val length = "Content-Length: ${body.length - from}"
    respond(if (from == 0) 200 else 206, body.substring(from, from + 2), "ETag: \"1\"", range, length)
}
