package dev.berth.cli.options

import dev.berth.cli.io.InputFiles
import dev.berth.message.Multipart
import dev.berth.message.Request
import java.nio.file.Path

/** A `multipart/form-data` body. */
internal class FormOptions(private val files: InputFiles, private val headers: HeaderOptions) : TransferGroup {
    private val parts = Multipart()

    var isGiven: Boolean = false
        private set

    override val options = listOf(
        Valued("-F --form", "name=content", "POST a multipart form; @file attaches, <file gives the text") {
            add(FormFieldParser(it).parse())
        },
        Valued("--form-string", "name=text", "Add a form field, taking the text as it is") { add(literalField(it)) },
    )

    override fun shape(request: Request.Builder) {
        if (!isGiven) return
        val body = parts.toBody().also { request.body = it }
        // As in curl, a type given with -H gains the boundary, without which no server could read the body.
        val type = headers["Content-Type"] ?: return
        require(!type.contains("boundary=", ignoreCase = true)) { "--form chooses the boundary itself" }
        request.header("Content-Type", "$type;${body.contentType?.substringAfter(';')}")
    }

    private fun add(field: FormField) = with(field) {
        val sentName =
            fileName ?: if (source == FormField.Source.ATTACHED_FILE) "${Path.of(content).fileName}" else null
        val sentType = type ?: guessType(field, sentName)
        if (source == FormField.Source.TEXT) {
            parts.bytes(name, content.toByteArray(), sentName, sentType)
        } else {
            parts.file(name, files.rereadable(content), sentName, sentType)
        }
        isGiven = true
    }

    /** As curl does: by the name that is sent, then by the file's own. A field goes without the default, plain text. */
    private fun guessType(field: FormField, sentName: String?): String? {
        val isFile = field.source != FormField.Source.TEXT
        val guess = listOfNotNull(sentName, field.content.takeIf { isFile })
            .firstNotNullOfOrNull { TYPES[it.substringAfterLast('.', "").lowercase()] }
        if (sentName == null) return guess.takeIf { it != PLAIN_TEXT }
        return guess ?: if (isFile) "application/octet-stream" else PLAIN_TEXT
    }

    private companion object {
        const val PLAIN_TEXT = "text/plain"
        val TYPES = mapOf(
            "gif" to "image/gif",
            "htm" to "text/html",
            "html" to "text/html",
            "jpeg" to "image/jpeg",
            "jpg" to "image/jpeg",
            "pdf" to "application/pdf",
            "png" to "image/png",
            "svg" to "image/svg+xml",
            "txt" to PLAIN_TEXT,
            "xml" to "application/xml",
        )
    }
}
