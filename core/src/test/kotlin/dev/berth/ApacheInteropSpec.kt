package dev.berth

import dev.berth.message.DigestAuth
import dev.berth.message.HttpException.Kind
import dev.berth.message.ProxyServer
import dev.berth.testing.JettyServer
import dev.berth.testing.ServerProcess
import dev.berth.testing.freePorts
import dev.berth.testing.serving
import dev.berth.testing.shouldFail
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import java.nio.file.Files
import java.nio.file.attribute.PosixFilePermissions
import java.security.MessageDigest

private const val USER = "jürgen"
private const val MODULES =
    "mpm_prefork authn_core authn_file authz_core authz_user auth_digest proxy proxy_http proxy_connect"

/** Apache httpd, which guards `/private` and its proxying to loopback with Digest. */
private fun apache(): ServerProcess {
    val port = freePorts(1).single()
    return ServerProcess(port) { folder ->
        Files.setPosixFilePermissions(folder, PosixFilePermissions.fromString("rwxr-xr-x"))
        val hash = MessageDigest.getInstance("MD5").digest("$USER:r:pw".toByteArray()).toHexString()
        Files.writeString(folder.resolve("users"), "$USER:r:$hash\n")
        Files.writeString(folder.resolve("private"), "hello")
        val login = "AuthType Digest\nAuthName r\nAuthUserFile $folder/users\nRequire valid-user"
        val modules = MODULES.split(' ').map { "LoadModule ${it}_module /usr/lib/apache2/modules/mod_$it.so" }
        val settings = modules + listOf(
            "ServerName localhost\nListen 127.0.0.1:$port\nUser nobody\nGroup nogroup\nKeepAlive On",
            "DocumentRoot $folder\nErrorLog $folder/errors\nPidFile $folder/pid",
            "<Location /private>\n$login\n</Location>",
            "ProxyRequests On\nAllowCONNECT 1024-65535\n<Proxy *>\n$login\n</Proxy>",
        )
        val file = Files.write(folder.resolve("httpd.conf"), settings)
        // It signals its whole process group when it stops.
        listOf("setsid", "/usr/sbin/apache2", "-DFOREGROUND", "-d", "$folder", "-f", "$file")
    }
}

class ApacheInteropSpec :
    FunSpec({
        test("a user beyond ASCII logs in with Digest") {
            apache().serving { client ->
                client.get("http://127.0.0.1:$port/private") { auth(DigestAuth(USER, "pw")) }.text() shouldBe "hello"
            }
        }

        test("it forwards and tunnels after Digest, which later requests answer at once") {
            apache().use { apache ->
                val server = ProxyServer("127.0.0.1:${apache.port}").withDigest()
                JettyServer().serving({ proxy = server.withCredentials(USER, "pw") }) { client ->
                    client.post(tlsUrl("/echo")) { body("tunnelled") }.text() shouldBe "tunnelled"
                    client.post(url("/echo?a=b")) { body("at once") }.history shouldBe emptyList()
                    val stranger = client.derive { proxy = server.withCredentials(USER, "wrong") }
                    stranger.get(url()).status shouldBe 407
                    shouldFail(Kind.PROXY, "refused the credentials") { stranger.get(tlsUrl()) }
                }
                JettyServer().serving({ proxy = server.withCredentials(USER, "pw") }) { client ->
                    val response = client.post(url("/echo")) { body("forwarded") }
                    response.history.map { it.status } shouldBe listOf(407)
                    response.text() shouldBe "forwarded"
                }
            }
        }
    })
