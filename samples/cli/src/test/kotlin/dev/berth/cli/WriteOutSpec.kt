package dev.berth.cli

import dev.berth.testing.JettyServer
import dev.berth.testing.ServerTls
import dev.berth.testing.freePorts
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import io.kotest.matchers.string.shouldContain

class WriteOutSpec :
    FunSpec({
        test("the version options choose what is spoken, and the last one counts") {
            JettyServer(ServerTls.HTTP_2).use { jetty ->
                fun spoken(url: String, vararg options: String) =
                    berth("-kN", "-w", " %{http_version}", *options, url).stdout.removePrefix("hello ")
                spoken(jetty.tlsUrl()) shouldBe "2"
                spoken(jetty.tlsUrl(), "--http2", "--http1.1") shouldBe "1.1"
                spoken(jetty.url(), "--http2") shouldBe "1.1"
                spoken(jetty.url(), "--http2-prior-knowledge") shouldBe "2"
            }
        }

        test("facts follow each body, also after a failure") {
            targetEcho().use { server ->
                val format = "|%{http_code} %{num_connects} %{num_redirects} 100%%\\n"
                berth("-L", "-w", format, server.url("/302"), server.url("/404")).stdout shouldBe
                    "/next|200 1 1 100%\n/404|404 0 0 100%\n"
                berth("-w", "%{http_code}", "127.0.0.1:${freePorts(1).single()}").stdout shouldBe "000"
                berth("-w", "%{nonsense}", server.url()).stderr shouldContain "no variable nonsense"
            }
        }

        test("the times come in the order of their steps") {
            targetEcho(ServerTls()).use { server ->
                val steps = listOf("namelookup", "connect", "appconnect", "pretransfer", "starttransfer", "total")
                val format = steps.joinToString("") { " %{time_$it}" }
                val times = berth("-k", "-w", format, server.url()).stdout.split(' ').drop(1).map(String::toDouble)
                times shouldBe times.sorted()
                times.count { it > 0 } shouldBe steps.size
            }
        }
    })
