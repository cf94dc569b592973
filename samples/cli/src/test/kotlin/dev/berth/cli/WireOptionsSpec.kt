package dev.berth.cli

import dev.berth.testing.ScriptedServer
import io.kotest.core.spec.style.FunSpec
import io.kotest.engine.spec.tempdir
import io.kotest.matchers.shouldBe
import io.kotest.matchers.string.shouldContain
import io.kotest.matchers.string.shouldNotContain

class WireOptionsSpec :
    FunSpec({
        val folder = tempdir()

        test("--pipeline sends requests ahead of their answers, in order, on one connection") {
            ScriptedServer {
                for (batch in listOf(1, 3, 3)) {
                    List(batch) { checkNotNull(readRequest()) }.forEach { respond(200, it.target) }
                }
            }.use { server ->
                val paths = List(7) { "/p$it" }
                berth("--pipeline", 3, "-m", 10, *paths.map(server::url).toTypedArray()) shouldPrint
                    paths.joinToString("")
                server.requests.map { it.target } shouldBe paths
                server.accepted shouldBe 1
                berth("--pipeline", 0, server.url()).shouldFailWith(2, "--pipeline")
            }
        }

        test("what follows a POST in a pipeline sees its cookie") {
            ScriptedServer.answering { respond(200, it.header("Cookie").orEmpty(), "Set-Cookie: a=1") }.use { server ->
                berth("--pipeline", 4, "-b", "", "-dx", server.url(), "--next", "-b", "", server.url()) shouldPrint
                    "a=1"
            }
        }

        test("a recorded run replays with the server gone") {
            val file = folder.resolve("run.jsonl")
            val run = targetEcho().use { server ->
                arrayOf("-L", "-Fa=b", "--interface", "127.0.0.1", server.url("/307"))
                    .also { berth("--record", file, *it) shouldPrint "/next" }
            }
            berth("--replay", file, *run) shouldPrint "/next"
            berth("--replay", file, *run, "-H", "A: b").shouldFailWith(2, "\"a\" is new")
            berth("--replay", file, "--record", file, *run).shouldFailWith(2, "cannot go with")
            berth("--replay", folder.resolve("absent"), *run).shouldFailWith(26, "No such file")
            berth("--record", folder.resolve("absent/file"), *run).shouldFailWith(23)
        }

        test("--trace-ascii logs both directions without credentials, and reports a full disk") {
            val file = folder.resolve("trace")
            targetEcho().use { server ->
                berth("--trace-ascii", file, "-u", "u:p", server.url("/a")) shouldPrint "/a"
                file.readText() shouldContain Regex("(?s)> GET /a .*> Authorization: \\*{3}.*< /a\n.*\\* closed\n")
                file.readText() shouldNotContain "dTpw"
                berth("--trace-ascii", "%", server.url()).stderr shouldContain "< HTTP/1.1 200"
                berth("--trace-ascii", "-", server.url()).stdout shouldContain "< HTTP/1.1 200"
                berth("--trace-ascii", "/dev/full", server.url()).shouldFailWith(23, "incomplete")
                berth("--record", "/dev/full", server.url()).shouldFailWith(23, "incomplete")
            }
        }
    })
