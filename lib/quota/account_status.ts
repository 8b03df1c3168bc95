export {
  presentStanding as presentStatus,
  type Standing as AccountStatus,
} from "./standing.ts";
