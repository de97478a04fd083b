/** Apart from the box, so that the start page's keys do not bring in its code. */
export const GO_TO_ID = 'go-to';
