package dev.berth.message

import dev.berth.transport.environmentProxies
import io.kotest.assertions.throwables.shouldThrow
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import io.kotest.matchers.string.shouldContain
import io.kotest.matchers.string.shouldNotContain

class ProxyServerSpec :
    FunSpec({
        test("the credentials end at the last @") {
            val logins = mapOf(
                "CORP\\ann:pw" to ("CORP\\ann" to "pw"),
                "ann@corp.test:p@ss:w\\" to ("ann@corp.test" to "p@ss:w\\"),
                "ann:[%2F%3F%23]100%" to ("ann" to "[/?#]100%"),
            )
            for ((text, login) in logins) {
                for (prefix in listOf("", "http://")) {
                    val proxy = ProxyServer("$prefix$text@proxy.test:8080/")
                    "$proxy" shouldBe "http://proxy.test:8080"
                    (proxy.username to proxy.password) shouldBe login
                }
            }
        }

        test("credentials that could be a host are refused, and not shown") {
            for (text in listOf("ann:12#secret", "ann:p@secret#", "c/ann:secret", "ann:1?secret", "ann:a://secret")) {
                val url = "$text@proxy.test:8080"
                val fromVariable = environmentProxies(mapOf("all_proxy" to "socks5://$url"))
                for (read in listOf({ ProxyServer(url) }, { fromVariable.proxyFor(Url("http://a.test")) })) {
                    val message = shouldThrow<IllegalArgumentException> { read() }.message
                    message shouldContain "%2F"
                    message shouldNotContain "secret"
                }
            }
        }

        test("so are credentials whose last @ was escaped too") {
            for (text in listOf("corp\\ann:pw%40proxy.test:8080", "corp/ann:pw%40proxy.test", "corp\\ann:pw")) {
                shouldThrow<IllegalArgumentException> { ProxyServer(text) }.message shouldContain "'@'"
            }
        }

        test("a SOCKS proxy cannot be given Digest") {
            shouldThrow<IllegalArgumentException> { ProxyServer("socks5://a:b@proxy.test").withDigest() }
        }
    })
