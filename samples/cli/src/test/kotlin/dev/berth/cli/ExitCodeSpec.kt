package dev.berth.cli

import dev.berth.cli.options.parseSeconds
import dev.berth.cli.options.parseSize
import dev.berth.testing.ScriptedServer
import dev.berth.testing.freePorts
import io.kotest.core.spec.style.FunSpec
import io.kotest.engine.spec.tempdir
import io.kotest.matchers.shouldBe
import kotlin.time.Duration.Companion.milliseconds

class ExitCodeSpec :
    FunSpec({
        val absent = tempdir().resolve("absent")

        test("a bad command line sends nothing") {
            targetEcho().use { server ->
                fun refused(vararg options: Any) = berth(server.url(), *options)
                berth().shouldFailWith(2, "URL is missing")
                refused("--next").shouldFailWith(2, "URL is missing")
                refused("--nonsense").shouldFailWith(2, "--nonsense")
                refused("-s%").shouldFailWith(2, "-%")
                refused("-5").shouldFailWith(2, "-5")
                refused("--max-time=1").shouldFailWith(2, "takes no")
                refused("-H").shouldFailWith(2, "value is missing")
                refused("-m", "soon").shouldFailWith(2, "--max-time")
                refused("-m", "-1").shouldFailWith(2, "--max-time")
                refused("--max-filesize", "1X").shouldFailWith(2, "--max-filesize")
                refused("-H", "A: 1\r\nB: 2").shouldFailWith(2, "line break")
                refused("-X", "G T").shouldFailWith(2, "method")
                refused("-I", "-dx").shouldFailWith(2, "--head")
                refused("-d", "@$absent").shouldFailWith(26, "No such file")
                refused("--data-binary", "@${absent.parent}").shouldFailWith(26, "directory")
                refused("--cacert", absent).shouldFailWith(77, "absent")
                berth("ftp://127.0.0.1:${server.port}/").shouldFailWith(1, "ftp")
                berth("/127.0.0.1:${server.port}").shouldFailWith(3, "no host")
                berth("http://[::1").shouldFailWith(3)
                server.accepted shouldBe 0
            }
        }

        test("each failure of the network has curl's code") {
            berth("127.0.0.1:${freePorts(1).single()}").shouldFailWith(7)
            answeredBy("HTTP/1.1 302 Found\r\nLocation: http://[/absent.sock]/\r\n\r\n", "-L").shouldFailWith(3)
            answeredBy("HTTP/1.1 200 OK\r\nContent-Length: x\r\n\r\n").shouldFailWith(8)
            answeredBy("HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\npart").shouldFailWith(18)
            answeredBy("HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\nzz\r\n").shouldFailWith(56)
            ScriptedServer {
                readRequest()
                reset()
            }.use { berth(it.url()).shouldFailWith(56) }
            ScriptedServer { send("no TLS here") }.use { berth("https://127.0.0.1:${it.port}").shouldFailWith(35) }
        }

        test("limits name their option") {
            ScriptedServer { stall() }.use { server ->
                berth("--max-time", "0.05", server.url()).shouldFailWith(28, "--max-time, 50ms")
                berth("--connect-timeout", ".05", "https://127.0.0.1:${server.port}")
                    .shouldFailWith(28, "--connect-timeout, 50ms")
            }
            ScriptedServer.answering { respond(302, "", "Location: /") }.use { server ->
                berth("-L", server.url()).shouldFailWith(47, "--max-redirs, 50")
                server.requests.size shouldBe 51
            }
            val reply = "HTTP/1.1 200 OK\r\n\r\n" + "x".repeat(1024)
            answeredBy(reply, "--max-filesize", "1k").code shouldBe 0
            answeredBy(reply + "x", "--max-filesize", "1K").shouldFailWith(63, "--max-filesize, 1024")
        }

        test("sizes and seconds read as in curl") {
            listOf("7", "7b", "2M", "1g").map(::parseSize) shouldBe listOf(7L, 7L, 2L shl 20, 1L shl 30)
            listOf("0", "1.5").map(::parseSeconds) shouldBe listOf(null, 1500.milliseconds)
        }

        test("a status fails only with -f, later URLs still run, and the last one decides") {
            targetEcho().use { server ->
                berth(server.url("/500")) shouldPrint "/500"
                berth("-fsS", server.url("/400")).shouldFailWith(22)
                berth("-fs", server.url("/500"), server.url("/ok")) shouldPrint "/ok"
            }
        }
    })
