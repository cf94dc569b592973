package dev.berth.transport

import dev.berth.internal.url.ipLiteralBytes
import dev.berth.message.HttpException
import dev.berth.message.ProxyServer
import dev.berth.testing.IPV4_LOOPBACK
import dev.berth.testing.JettyServer
import dev.berth.testing.ScriptedServer
import dev.berth.testing.ServerTls
import dev.berth.testing.overEachProtocol
import dev.berth.testing.serving
import dev.berth.testing.shouldFail
import io.kotest.core.spec.style.FunSpec
import io.kotest.engine.spec.tempdir
import io.kotest.matchers.shouldBe
import java.io.IOException
import java.net.Inet6Address
import java.net.InetAddress

private val ONLY_LOOPBACK = AddressFilter { it == IPV4_LOOPBACK }
private val NOTHING = AddressFilter { false }
private val OTHER_LOOPBACK = InetAddress.getByName("127.0.0.2")

private fun isPublic(text: String): Boolean {
    val bytes = checkNotNull(ipLiteralBytes(text))
    // The plain factory would turn a mapped address into IPv4.
    val address = if (bytes.size == 4) InetAddress.getByAddress(bytes) else Inet6Address.getByAddress(null, bytes, 0)
    return AddressFilter.PUBLIC_ONLY.permits(address)
}

private inline fun shouldRefuse(words: String, call: () -> Unit) =
    shouldFail(HttpException.Kind.INVALID_REQUEST, words, call)

class AddressFilterSpec :
    FunSpec({
        test("PUBLIC_ONLY refuses each special block from its first address to its last") {
            val special = """
                0.0.0.0 0.255.255.255 10.0.0.0 10.255.255.255 100.64.0.0 100.127.255.255 127.0.0.1 127.255.255.255
                169.254.0.0 169.254.255.255 172.16.0.0 172.31.255.255 192.0.0.8 192.0.0.11 192.0.0.170 192.0.2.1
                192.88.99.1 192.168.0.0 192.168.255.255 198.18.0.0 198.19.255.255 198.51.100.1 203.0.113.1 224.0.0.1
                240.0.0.0 255.255.255.255 :: ::1 ::8.8.8.8 ::ffff:127.0.0.1 ::ffff:0:10.0.0.1 64:ff9b::10.0.0.1
                64:ff9b:1::8.8.8.8 100::1 100:0:0:1::1 2001::1 2001:1::4 2001:2::1 2001:10::1 2001:1ff::1 2001:db8::1
                2002:7f00:1::1 2002:c0a8:101::1 2600::5efe:10.0.0.1 2600::200:5efe:127.0.0.1 3fff:fff::1 5f00::1
                fc00::1 fdff::1 fe80::1 fec0::1 ff02::1 ff0e::1
            """
            special.trim().split(Regex("\\s+")).filter(::isPublic) shouldBe emptyList()
        }

        test("PUBLIC_ONLY permits their neighbours, and the registries' exceptions") {
            val public = """
                1.0.0.0 9.255.255.255 11.0.0.0 100.63.255.255 100.128.0.0 126.255.255.255 128.0.0.0 172.15.255.255
                172.32.0.0 192.0.0.9 192.0.0.10 192.0.1.1 192.31.196.1 192.175.48.1 198.17.255.255 198.20.0.0
                223.255.255.255 ::ffff:1.0.0.0 64:ff9b::1.0.0.0 2001:1::1 2001:3::1 2001:4:112::1 2001:20::1
                2001:200::1 2002:100:1::1 2600::1 2620:4f:8000::1 3fff:1000::1
            """
            public.trim().split(Regex("\\s+")).filterNot(::isPublic) shouldBe emptyList()
        }

        test("a literal in any spelling, a name and a connectTo are judged as what would be dialled") {
            ScriptedServer.answering { respond() }.serving({
                addressFilter = AddressFilter.PUBLIC_ONLY
                dns = Dns { listOf(IPV4_LOOPBACK) }
            }) { client ->
                for (host in listOf("127.0.0.1", "0x7f.1", "[::ffff:7f00:1]", "name.test")) {
                    shouldRefuse("addressFilter refuses 127.0.0.1") { client.get(url(host = host)) }
                        .serverMayHaveActed shouldBe false
                }
                val diverted = client.derive { connectTo("a.test", 80, "127.0.0.1", port) }
                shouldRefuse("refuses 127.0.0.1") { diverted.get("http://a.test") }
                shouldRefuse("socket file") { client.get("http://[${tempdir()}/none.sock]/") }
                accepted shouldBe 0
            }
        }

        test("a refused address is left out, and a redirect to one fails") {
            ScriptedServer.answering { respond(if (it.target == "/") 200 else 302, "", "Location: http://127.0.0.2") }
                .serving({
                    addressFilter = ONLY_LOOPBACK
                    dns = Dns { listOf(OTHER_LOOPBACK, IPV4_LOOPBACK) }
                }) { client ->
                    client.get(url(host = "name.test")).status shouldBe 200
                    shouldRefuse("refuses 127.0.0.2") { client.get(url("/away")) }
                }
        }

        val jetty = autoClose(JettyServer(ServerTls.HTTP_2))
        overEachProtocol(jetty, "an open connection is judged as a new one") { client, url ->
            var isPermitted = true
            val changing = client.derive { addressFilter = AddressFilter { isPermitted } }
            client.get(url("/"))
            shouldRefuse("refuses") { client.derive { addressFilter = NOTHING }.get(url("/")) }
            changing.get(url("/"))
            changing.get(url("/")).transfer.isConnectionReused shouldBe true
            isPermitted = false
            shouldRefuse("refuses") { changing.get(url("/")) }
        }

        test("a route that hides the address is refused until it is trusted") {
            ScriptedServer.answering { respond() }.serving({ addressFilter = NOTHING }) { client ->
                val server = ProxyServer(url(""))
                val proxied = client.derive { proxy = server.withCredentials("ann", "pw") }
                shouldRefuse("trustProxy") { proxied.get("http://a.test") }
                proxied.derive { trustProxy(server) }.get("http://a.test").status shouldBe 200
                val another = proxied.derive { trustProxy(ProxyServer("127.0.0.2:$port")) }
                shouldRefuse("trustProxy") { another.get("http://a.test") }

                val connected = client.derive { connector = Connector { throw IOException("reached") } }
                shouldRefuse("trustConnector") { connected.get(url()) }
                val trusting = connected.derive { trustConnector() }
                shouldFail(HttpException.Kind.UNREACHABLE, "reached") { trusting.get(url()) }
                shouldRefuse("trustConnector") { trusting.derive { connector = Connector { error("") } }.get(url()) }

                val file = tempdir().toPath().resolve("none.sock")
                val local = client.derive { unixSocket = file }
                shouldRefuse("trustUnixSocket") { local.get(url()) }
                shouldFail(HttpException.Kind.UNREACHABLE) { local.derive { trustUnixSocket(file) }.get(url()) }
            }
        }

        test("no filter admits an unspecified address, and one that throws admits nothing") {
            AddressFilter { true }.admits(InetAddress.getByAddress(ByteArray(4))) shouldBe false
            AddressFilter { error("broken") }.admits(IPV4_LOOPBACK) shouldBe false
        }
    })
