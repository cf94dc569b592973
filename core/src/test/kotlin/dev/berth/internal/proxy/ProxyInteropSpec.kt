package dev.berth.internal.proxy

import dev.berth.message.HttpException.Kind
import dev.berth.message.ProxyServer
import dev.berth.testing.JettyRoutes
import dev.berth.testing.JettyServer
import dev.berth.testing.ServerProcess
import dev.berth.testing.freePorts
import dev.berth.testing.serving
import dev.berth.testing.shouldFail
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import java.nio.file.Files

class ProxyInteropSpec :
    FunSpec({
        suspend fun shouldCarryCalls(program: ServerProcess, scheme: String) = program.use {
            val server = ProxyServer("$scheme://127.0.0.1:${program.port}")
            JettyServer().serving({ proxy = server.withCredentials("me", "pw") }) { client ->
                val content = JettyRoutes.content(300_000)
                for (url in listOf(url("/echo"), tlsUrl("/echo", "localhost"))) {
                    val response = client.post(url) { body(content) }
                    response.bytes().contentEquals(content) shouldBe true
                    response.headers["Echo-Header-Proxy-Authorization"] shouldBe null
                    response.transfer.connection?.remoteAddress.toString() shouldBe "/127.0.0.1:${program.port}"
                }
                shouldFail(Kind.PROXY, "credentials") { client.get(tlsUrl()) { proxy = server } }
                shouldFail(Kind.PROXY) { client.get(tlsUrl()) { proxy = server.withCredentials("me", "wrong") } }
            }
        }

        test("tinyproxy forwards and tunnels") {
            val port = freePorts(1).single()
            val tinyproxy = ServerProcess(port) { folder ->
                val settings = "Port $port\nListen 127.0.0.1\nTimeout 30\nBasicAuth me pw\n"
                listOf("tinyproxy", "-d", "-c", "${Files.writeString(folder.resolve("tinyproxy.conf"), settings)}")
            }
            shouldCarryCalls(tinyproxy, "http")
        }

        test("microsocks connects") {
            val port = freePorts(1).single()
            val microsocks =
                ServerProcess(port) { listOf("microsocks", "-i", "127.0.0.1", "-p", "$port", "-u", "me", "-P", "pw") }
            shouldCarryCalls(microsocks, "socks5")
        }
    })
