package consumer

import dev.berth.HttpClient
import dev.berth.message.Request
import kotlin.io.path.Path
import kotlin.io.path.writeText

/** Each kind of body, over HTTP/1.1 and HTTP/2. */
suspend fun checkUploads(client: HttpClient, site: Site) {
    // More than one buffer, and more than HTTP/2's first window.
    val cargo = "cargo ".repeat(20_000)
    val file = Path("upload").apply { writeText(cargo) }

    for (origin in listOf(site.http, site.https)) {
        suspend fun echo(build: Request.Builder.() -> Unit) = client.post("$origin/echo", build).text()

        expect(cargo, echo { body(file) })
        expect(cargo, echo { body(cargo.byteInputStream()) })
        expect(cargo, echo { writeBody("text/plain") { sink -> sink.write(cargo) } })
        expect("port=Z%C3%BCrich", echo { form { field("port", "Zürich") } })
        expectPart("\r\n\r\n$cargo\r\n--", echo { multipart { file("manifest", file) } })

        val unpacked = client.post("$origin/gunzip") {
            compressRequest = true
            body(cargo)
        }
        expect(cargo, unpacked.text())
    }
}
