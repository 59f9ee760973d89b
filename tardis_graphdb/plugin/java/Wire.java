package tardis;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import com.fasterxml.jackson.core.json.JsonWriteFeature;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.reflect.Array;
import java.time.DateTimeException;
import java.time.Duration;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.time.temporal.ChronoUnit;
import java.time.temporal.TemporalAmount;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.neo4j.graphdb.Node;
import org.neo4j.graphdb.Path;
import org.neo4j.graphdb.Relationship;

/**
 * Cypher's values as JSON. A value that JSON lacks is an object whose one key, a zero byte, holds its kind
 * and its parts. So is a map that has this key. wire.py is the other side.
 */
final class Wire {
    private static final String TAG = "\0";
    private static final JsonFactory JSON = JsonFactory.builder()
            .disable(JsonWriteFeature.WRITE_NAN_AS_STRINGS)
            .enable(JsonReadFeature.ALLOW_NON_NUMERIC_NUMBERS)
            .build();

    private Wire() {}

    static byte[] encode(Object value) {
        var bytes = new ByteArrayOutputStream();
        try (JsonGenerator out = JSON.createGenerator(bytes)) {
            write(out, value);
        } catch (IOException error) {
            throw new UncheckedIOException(error);
        }
        return bytes.toByteArray();
    }

    static Map<String, Object> decode(byte[] bytes) throws IOException {
        try (JsonParser in = JSON.createParser(bytes)) {
            if (in.nextToken() != JsonToken.START_OBJECT) {
                throw new IOException("it is not a JSON object");
            }
            return cast(read(in));
        }
    }

    @SuppressWarnings("unchecked")
    static <T> T cast(Object value) {
        return (T) value;
    }

    private static void write(JsonGenerator out, Object value) throws IOException {
        if (value instanceof Double || value instanceof Float) {
            out.writeNumber(((Number) value).doubleValue());
        } else if (value instanceof Number number) {
            out.writeNumber(number.longValue());
        } else if (value instanceof String || value instanceof Character) {
            out.writeString(value.toString());
        } else if (value == null) {
            out.writeNull();
        } else if (value instanceof Boolean truth) {
            out.writeBoolean(truth);
        } else if (value instanceof List<?> items) {
            out.writeStartArray();
            for (Object item : items) {
                write(out, item);
            }
            out.writeEndArray();
        } else if (value instanceof Map<?, ?> map && !map.containsKey(TAG)) {
            out.writeStartObject();
            for (var entry : map.entrySet()) {
                out.writeFieldName(entry.getKey().toString());
                write(out, entry.getValue());
            }
            out.writeEndObject();
        } else if (value.getClass().isArray()) {
            out.writeStartArray();
            for (int i = 0; i < Array.getLength(value); i++) {
                write(out, Array.get(value, i));
            }
            out.writeEndArray();
        } else {
            out.writeStartObject();
            out.writeFieldName(TAG);
            write(out, parts(value));
            out.writeEndObject();
        }
    }

    private static List<Object> parts(Object value) {
        if (value instanceof Map<?, ?> map) {
            return List.of("map", new ArrayList<>(map.keySet()), new ArrayList<>(map.values()));
        } else if (value instanceof Node node) {
            return List.of("node", node.getElementId());
        } else if (value instanceof LocalDate date) {
            return List.of("date", date.toString());
        } else if (value instanceof LocalDateTime time) {
            return List.of("datetime", time.toString());
        } else if (value instanceof ZonedDateTime time) {
            String zone = time.getZone() instanceof ZoneOffset ? "" : time.getZone().getId();
            return List.of("datetime", time.toOffsetDateTime().toString(), zone);
        } else if (value instanceof LocalTime || value instanceof OffsetTime) {
            return List.of("time", value.toString());
        } else if (value instanceof TemporalAmount span) {
            return List.of("duration", span.get(ChronoUnit.MONTHS), span.get(ChronoUnit.DAYS),
                    span.get(ChronoUnit.SECONDS), span.get(ChronoUnit.NANOS));
        }
        boolean ofTheGraph = value instanceof Relationship || value instanceof Path;
        return List.of("other", ofTheGraph ? "a relationship or a path" : value.toString());
    }

    private static Object read(JsonParser in) throws IOException {
        switch (in.currentToken()) {
            case START_ARRAY:
                var items = new ArrayList<Object>();
                while (in.nextToken() != JsonToken.END_ARRAY) {
                    items.add(read(in));
                }
                return items;
            case START_OBJECT:
                var map = new LinkedHashMap<String, Object>();
                for (String key = in.nextFieldName(); key != null; key = in.nextFieldName()) {
                    in.nextToken();
                    map.put(key, read(in));
                }
                return map.containsKey(TAG) ? whole(cast(map.get(TAG))) : map;
            case VALUE_NUMBER_INT:
                return in.getLongValue();
            case VALUE_NUMBER_FLOAT:
                return in.getDoubleValue();
            case VALUE_STRING:
                return in.getText();
            case VALUE_NULL:
                return null;
            default:
                return in.getBooleanValue();
        }
    }

    private static Object whole(List<String> parts) throws IOException {
        String text = parts.get(1);
        return switch (parts.get(0)) {
            case "date" -> LocalDate.parse(text);
            case "local" -> LocalDateTime.parse(text);
            case "zoned" -> zoned(ZonedDateTime.parse(text), parts.get(2));
            case "duration" -> Duration.parse(text);
            default -> throw new IOException("no value is of the kind " + parts.get(0));
        };
    }

    private static ZonedDateTime zoned(ZonedDateTime time, String zone) {
        try {
            return time.withZoneSameInstant(ZoneId.of(zone));
        } catch (DateTimeException unknown) {
            return time;
        }
    }
}
